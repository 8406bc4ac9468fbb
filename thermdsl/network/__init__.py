"""The one network of nodes, conductances, capacities and sources that every model lowers to."""
