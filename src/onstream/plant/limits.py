"""Limits on a plant's size. They are stated in docs/limits.md."""

UNITS_PER_STAGE = 1_000
ENTRIES = 10_000  # stages, trains and groups, with every include expanded
UNITS = 50_000
MODES = 50  # of one unit
MODES_IN_ALL = 100_000  # like units count once
CREWS_AND_POOLS = 10_000  # with every include expanded
CAPACITY = 10  # times full output
INCLUDE_DEPTH = 10
TRAIN_DEPTH = 10
WRITTEN_STATES = 2_000
TABLE_BYTES = 5_000_000
