"""Topologies, demands and paths: the plain data that all else shares."""
