"""Lower bounds, the search for a plan, and the choice of s."""
