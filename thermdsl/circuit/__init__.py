"""Materials, nodes and elements: where each stands, what it conducts, and how it is lowered to a network."""
