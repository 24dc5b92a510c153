"""Optimisers that run on pymoo."""
