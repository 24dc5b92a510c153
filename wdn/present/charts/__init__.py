"""Altair charts, for the pages and for notebooks."""
