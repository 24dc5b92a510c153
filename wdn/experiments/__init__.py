"""Many seeded runs of several optimisers on one study, compared at an equal budget."""
