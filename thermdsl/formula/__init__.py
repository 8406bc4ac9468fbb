"""SI magnitudes that are not one plain number: formulas in the unknowns, and many cases at once."""
