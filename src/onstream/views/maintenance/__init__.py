"""The views of the maintenance decisions."""
