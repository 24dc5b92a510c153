"""The limits and measures on `Lanes`. Tests hold each to its plain form."""
