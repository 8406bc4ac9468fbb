"""Reads series over time from users' files: tables that spreadsheets and loggers save, and EPW weather."""
