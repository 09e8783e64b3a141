"""Fouling equipment: what it costs to run, and the cycle of runs and cleanings."""
