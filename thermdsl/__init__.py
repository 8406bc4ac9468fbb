"""A language and compiler for thermal circuits."""
