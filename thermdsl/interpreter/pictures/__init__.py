"""Turns `plot` into records of plain data. Nothing here draws."""
