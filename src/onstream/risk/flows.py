"""The flows of PROMETHEE II (Brans and Vincke, 1985), on one criterion at a time."""

from dataclasses import dataclass

import numpy as np

from onstream.inputs.columns import Codes, Floats
from onstream.inputs.errors import InputError, quoted
from onstream.risk.clouds import TOLERANCE, Clouds
from onstream.risk.ratings import Rated
from onstream.risk.spec import CriterionSpec

_NEEDS = {
    "u-shape": ("indifference",),
    "v-shape": ("threshold",),
    "level": ("indifference", "threshold"),
    "linear": ("indifference", "threshold"),
    "gaussian": ("threshold",),
}


@dataclass(frozen=True)
class Preference:
    """How strongly the cause with the higher rating is preferred. The thresholds are shares of the scale."""

    kind: str
    indifference: float = 0.0
    threshold: float = 0.0

    @property
    def is_proportional(self) -> bool:
        return self.kind in ("midpoint", "distance")

    def of(self, lead: Floats) -> Floats:
        """For a cause that leads another by so much."""
        match self.kind:
            case "usual" | "u-shape":
                return np.where(lead > self.indifference + TOLERANCE, 1.0, 0.0)
            case "level":
                return np.where(lead > self.threshold + TOLERANCE, 1.0, 0.5) * (lead > self.indifference + TOLERANCE)
            case "v-shape" | "linear":
                return np.clip((lead - self.indifference) / (self.threshold - self.indifference), 0, 1)
            case "gaussian":
                return -np.expm1(-0.5 * (np.maximum(lead, 0) / self.threshold) ** 2)
        return np.maximum(lead, 0)

    def flows(self, clouds: Clouds) -> tuple[Floats, Floats]:
        """Each cause's leaving and entering flow."""
        lead = _differences(clouds.middle)
        if self.kind == "distance":
            distance = (np.abs(_differences(clouds.low)) + np.abs(_differences(clouds.high))) / 2
            preferred = np.where(lead > TOLERANCE, distance, 0.0)
        else:
            preferred = self.of(lead)
        others = max(len(lead) - 1, 1)
        return preferred.sum(axis=1) / others, preferred.sum(axis=0) / others

    def net_flows(self, drops: Floats) -> Floats:
        """For each row of exact ratings. Between such points, the distance is the difference of the midpoints."""
        count = drops.shape[1]
        others = max(count - 1, 1)
        if self.is_proportional:
            return (drops - drops.mean(axis=1, keepdims=True)) * count / others
        tables = (self.of(_differences(row)) for row in drops)
        return np.array([preferred.sum(axis=1) - preferred.sum(axis=0) for preferred in tables]) / others


def _differences(values: Floats) -> Floats:
    return values[:, None] - values


def preference_of(criterion: CriterionSpec, usual_kind: str, rated: Rated) -> Preference:
    """Thresholds are written in the criterion's own numbers, or for words as shares of the scale."""
    kind, subject = criterion.preference or usual_kind, f"criterion {quoted(criterion.name)}"
    for name in ("indifference", "threshold"):
        value, needed = getattr(criterion, name), name in _NEEDS.get(kind, ())
        if needed and value is None:
            cause = f"{subject} needs {name} for the {kind} preference. Write {{name: {criterion.name}, {name}: ...}}."
            raise InputError(cause, criterion.place())
        if value is not None and not needed:
            cause = f"{subject}: the {kind} preference has no {name}. Remove it, or choose another preference."
            raise InputError(cause, criterion.place(name))
        if value is not None and rated.source == "words" and value > 1:
            cause = f"{subject} is rated in words, so its {name} is a share of the scale. Give one up to 100%."
            raise InputError(cause, criterion.place(name))
    length = (rated.range[1] - rated.range[0] if rated.range else 0.0) or 1.0
    return Preference(kind, (criterion.indifference or 0.0) / length, (criterion.threshold or 0.0) / length)


def ranks_of(values: Floats) -> Codes:
    """Along the last axis, 1 for the greatest. Equal values share the better rank."""
    order = np.argsort(-values, axis=-1, kind="stable")
    falling = np.take_along_axis(values, order, axis=-1)
    is_new = -np.diff(falling, axis=-1, prepend=np.inf) > TOLERANCE
    ranks = np.empty_like(order)
    places = np.maximum.accumulate(is_new * np.arange(1, values.shape[-1] + 1), axis=-1)
    np.put_along_axis(ranks, order, places, axis=-1)
    return ranks
