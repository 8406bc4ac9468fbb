"""Highlighting, and the language server."""
