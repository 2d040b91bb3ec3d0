"""The SimPy model, its traffic, and the compiled engine."""
