"""The parts of `allocate`: its file, the returns on money, and the exact optimum."""
