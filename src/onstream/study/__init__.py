"""A folder of inputs to one report."""
