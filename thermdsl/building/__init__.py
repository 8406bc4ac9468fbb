"""Building checks that all read one declared wall, and what the standard library needs of the compiler."""
