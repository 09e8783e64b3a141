"""The views of the ranking of failure causes."""
