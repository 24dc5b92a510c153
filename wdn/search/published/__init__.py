"""The optimisers, penalties and presets of the source publications."""
