"""Reading and writing scenarios, topologies, demands and results."""
