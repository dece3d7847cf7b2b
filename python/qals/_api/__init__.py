"""The solve functions and the dimod sampler."""
