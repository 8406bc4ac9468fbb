"""The parts of the language that run over time: inputs, the `transient` and `periodic` blocks, and reductions."""
