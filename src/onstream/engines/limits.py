"""The sizes at which an engine declines. They are stated in docs/limits.md."""

STAGE_STATES = 70_000
STATES = 3_000_000
TRANSITIONS = 36_000_000
STATE_BYTES = 200_000_000
LEVEL_PAIRS = 4_000_000  # in one step of a convolution
LEVELS_KEPT = 40_000_000  # over all the steps
DENSE_STATES = 400  # up to here a chain is solved by elimination
ELIMINATION_WORK = 3e9  # multiplications, for a larger chain that sweeps cannot solve
BAND_CELLS = 15_000_000  # its states times its longest jump
UNCOMPILED_WORK = 1_000_000_000  # transitions visited in one iteration of a closed form
ITERATION_WORK = 3e10  # transitions visited, about a minute
SIDE_STATES = 300_000  # of a chain that is built only for the time to the first stop

LAW_SHAPES = 3000  # each takes a table of 80 kB
RUNS = 2_000_000
HISTORY_EVENTS = 2_000_000_000
EVENTS = 1e12
HORIZON_YEARS = 1_000_000
LOG_ROWS = 1_000_000
