"""Queueing formulas, intervals, and measured against predicted."""
