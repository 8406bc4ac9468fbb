"""Solves networks. Nothing here knows of names, units or files."""
