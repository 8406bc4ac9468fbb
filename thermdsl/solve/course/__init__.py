"""The course of a network's temperatures over time, and what is asked of it."""
