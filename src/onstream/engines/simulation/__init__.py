"""The plant as simulated histories."""
