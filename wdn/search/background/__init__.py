"""Searches in worker processes, where the caller's own Python threads cannot slow them."""
