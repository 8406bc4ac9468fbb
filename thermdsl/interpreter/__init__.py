"""Answers what a model asks. It gives records, and prints nothing."""
