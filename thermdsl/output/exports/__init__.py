"""The model in other programs' formats. Each module's `files` gives the bytes for every path that it writes."""
