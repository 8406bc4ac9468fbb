"""Units: their definitions, reading them as people type them, and showing them."""
