"""Limits on a law's shape, past which its times do not fit a float. They are stated in docs/limits.md."""

LEAST_SHAPE = 0.05
MOST_SHAPE = 10_000
MOST_SIGMA = 6
MOST_MU = 60
