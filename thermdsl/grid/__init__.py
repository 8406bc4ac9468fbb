"""Solids painted on a grid, and the two networks that bracket their conductance."""
