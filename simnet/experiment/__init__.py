"""Scenario in, result out: replications, validation and sweeps."""
