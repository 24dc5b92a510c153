"""Real places: coordinate systems, and GeoJSON."""
