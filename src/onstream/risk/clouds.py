"""Ratings as interval clouds, and the joining of a team's clouds into one (Panwar, 2021).

A cloud has an expectation, here an interval within 0 to 1; an entropy, which is its spread; and a hyper-entropy,
which is the spread of that spread.
"""

from dataclasses import dataclass

import numpy as np

from onstream.inputs.columns import Floats

TOLERANCE = 1e-10  # ratings or flows that are closer than this are equal
_GOLDEN = 0.618
_MIDDLE_ENTROPY = _GOLDEN**3 / 6  # so that on seven terms the ends have a sixth of the scale


@dataclass(frozen=True, eq=False)
class Clouds:
    """Arrays of one shape."""

    low: Floats
    high: Floats
    entropy: Floats
    hyper_entropy: Floats

    @property
    def middle(self) -> Floats:
        return (self.low + self.high) / 2

    def draw(self, count: int, generator: np.random.Generator) -> Floats:
        """Drops are not held within the scale, since that would pull the end terms towards the middle."""
        shape = (count, *self.low.shape)
        spread = self.entropy + self.hyper_entropy * generator.standard_normal(shape)
        return self.low + (self.high - self.low) * generator.random(shape) + spread * generator.standard_normal(shape)


def cloud_of(first: int, last: int, terms: int, middle_hyper_entropy: float) -> tuple[float, float, float, float]:
    """Of the range between two terms of a scale, numbered from 0."""
    steps = terms - 1
    widening = (sum(_GOLDEN ** -abs(2 * term - steps) for term in (first, last)) / 2) ** 0.5
    return first / steps, last / steps, _MIDDLE_ENTROPY * widening, middle_hyper_entropy * widening


def widths_and_distances(team: list[Clouds]) -> tuple[Floats, Floats]:
    """By rater and cause: the total width of their ranges, and their total distance from the other raters.

    `team` has an item for each criterion, with a row for each rater and a column for each cause.
    """
    low, high = np.array([clouds.low for clouds in team]), np.array([clouds.high for clouds in team])
    distances = [
        (np.abs(low - low[:, [rater]]) + np.abs(high - high[:, [rater]])).sum(axis=(0, 1)) / 2
        for rater in range(low.shape[1])
    ]
    return (high - low).sum(axis=0), np.array(distances)


def earned_weights(widths: Floats, distances: Floats, certainty_share: float) -> Floats:
    """Each column's weights, which favour raters whose ranges are narrow and who are near the others."""
    return certainty_share * _inverse_shares(widths) + (1 - certainty_share) * _inverse_shares(distances)


def _inverse_shares(totals: Floats) -> Floats:
    """Where any rater's total is 0, all share equally."""
    inverses = 1 / np.where((totals < TOLERANCE).any(axis=0), 1.0, totals)
    return inverses / inverses.sum(axis=0)


def joined(clouds: Clouds, weights: Floats, in_words: bool) -> Clouds:
    """The group's cloud for each cause. A number has no spread of its own, so it takes that among the raters."""

    def mean(values: Floats) -> Floats:
        return (weights * values).sum(axis=0)

    spreads = clouds.entropy if in_words else clouds.middle - mean(clouds.middle)
    return Clouds(
        mean(clouds.low), mean(clouds.high), np.sqrt(mean(spreads**2)), np.sqrt(mean(clouds.hyper_entropy**2))
    )
