"""Studies as programs and commands ask for them: a file or a sample, and what amends it."""
