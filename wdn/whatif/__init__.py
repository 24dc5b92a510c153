"""Scenarios and sweeps: how one design copes with what it was not designed for."""
