"""Routing and wavelength policies, and their registry."""
