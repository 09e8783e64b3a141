"""Limits on a ranking of failure causes. They are stated in docs/fmea.md."""

CAUSES = 2_000
RATERS = 50
CRITERIA = 15  # the random index of AHP is tabulated no further
TERMS = 11  # of a scale; the end clouds of a longer one are many times as wide as the scale
DRAWS = 10_000
STRONGEST_JUDGEMENT = 100
