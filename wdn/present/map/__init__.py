"""What a map of a network shows, whatever draws it."""
