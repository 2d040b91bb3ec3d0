"""The compiled engine. Importing any of it loads Numba."""
