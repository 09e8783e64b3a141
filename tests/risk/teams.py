"""Writing a team's ratings to a file, and ranking them by plain loops that share no code with onstream."""

import csv
import itertools

import onstream

TERMS = ["VL", "L", "ML", "M", "MH", "H", "VH"]


def write(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def rank(folder, rows, **keys):
    """`rows` starts with the headers. Those other than rater and cause are the criteria, unless `keys` say."""
    criteria = [header for header in rows[0] if header not in ("rater", "cause")]
    return onstream.fmea({"criteria": criteria, "ratings": write(folder / "ratings.csv", rows), "draws": 100} | keys)


def by_name(result, field="net_flow"):
    return {cause.name: getattr(cause, field) for cause in result.causes}


def reference(rows, weights, scales=None, by_cause=False, by_distance=False):
    """Net flows by cause, from rows of rater, cause and ratings."""
    ends = {}
    for rater, cause, *ratings in rows:
        scale = (scales or {}).get(rater, TERMS)
        for criterion, text in enumerate(ratings):
            places = [scale.index(term) / (len(scale) - 1) for term in text.split("-")]
            ends[rater, cause, criterion] = min(places), max(places)
    raters, causes, criteria = (sorted({key[n] for key in ends}) for n in range(3))

    def distance(one, other):
        return (abs(one[0] - other[0]) + abs(one[1] - other[1])) / 2

    def shares(totals):
        inverses = [1 / total for total in totals] if min(totals) > 0 else [1] * len(totals)
        return [inverse / sum(inverses) for inverse in inverses]

    def rater_weights(over):
        cells = list(itertools.product(over, criteria))
        widths = [sum(ends[r, *cell][1] - ends[r, *cell][0] for cell in cells) for r in raters]
        gaps = [sum(distance(ends[r, *cell], ends[s, *cell]) for cell in cells for s in raters) for r in raters]
        return {r: (a + b) / 2 for r, a, b in zip(raters, shares(widths), shares(gaps), strict=True)}

    group = {}
    for cause in causes:
        counts = rater_weights([cause] if by_cause else causes)
        for k in criteria:
            group[cause, k] = [sum(counts[r] * ends[r, cause, k][end] for r in raters) for end in (0, 1)]
    flows = dict.fromkeys(causes, 0.0)
    for a, b, k in itertools.product(causes, causes, criteria):
        lead = (sum(group[a, k]) - sum(group[b, k])) / 2
        if lead > 1e-12:
            amount = weights[k] / sum(weights) * (distance(group[a, k], group[b, k]) if by_distance else lead)
            flows[a] += amount / (len(causes) - 1)
            flows[b] -= amount / (len(causes) - 1)
    return flows
