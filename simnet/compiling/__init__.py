"""Compiling with Numba: the decorators, the cache that keeps machine code on disk, and bit sets for compiled code."""
