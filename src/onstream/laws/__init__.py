"""Life and repair distributions. All times are in hours."""
