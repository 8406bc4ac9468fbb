"""Sweeps, searches, samples and sensitivities: the model worked out again for other values."""
