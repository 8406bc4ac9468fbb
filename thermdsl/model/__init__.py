"""Gives a syntax tree its meaning: scopes, values with dimensions, and things of the kinds in a library."""
