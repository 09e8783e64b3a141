"""Writing life data and logs for the tests of fit, trend and draft."""

from datetime import datetime, timedelta

import numpy as np

from onstream.history.fit import fit_families, prepared
from onstream.history.lives import Lives


def table(folder, header, rows, name="data.csv"):
    lines = [header, *(row if isinstance(row, str) else ",".join(map(str, row)) for row in rows)]
    (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / name


def date(hours):
    return (datetime(2020, 1, 1) + timedelta(hours=float(hours))).isoformat(" ", "seconds")


def log(folder, stops):
    """From (equipment, start, length, cause), with the times in hours."""
    rows = [(name, date(start), date(start + length), cause) for name, start, length, cause in stops]
    return table(folder, "equipment,start,end,cause", rows, "log.csv")


def law(result, name):
    return next(one for one in result.fits if one.name == name)


def fitted(name, lower, upper=None, entry=0.0):
    """One law alone, for tests that fit hundreds of samples."""
    upper = lower if upper is None else upper
    lives = Lives(lower, upper, np.ones(len(lower)), entry + np.zeros(len(lower)), np.full(len(lower), np.inf))
    return fit_families(prepared(lives, []), (name,))[0][0]


def holds(interval, truth):
    return (interval[0] is None or interval[0] <= truth) and (interval[1] is None or truth <= interval[1])
