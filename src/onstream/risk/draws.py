"""How sure a ranking is: it is made again many times, with ratings drawn from the clouds and the weights varied."""

from dataclasses import dataclass

import numpy as np

from onstream.availability.variants import with_progress
from onstream.inputs.columns import Codes, Floats
from onstream.risk.clouds import TOLERANCE, Clouds
from onstream.risk.flows import Preference, ranks_of
from onstream.risk.spec import FmeaSpec

_ENDS = (0.05, 0.95)
_MOST_PAIRS, _FEWEST_DRAWS = 2.5e7, 50  # for each criterion whose causes must be compared pair by pair


@dataclass(frozen=True, eq=False)
class Sureness:
    """A row for each cause."""

    rank_interval: Codes
    net_flow_interval: Floats
    chance_first: Floats
    chance_first_by_weights: Floats


def sureness_of(
    criteria: list[tuple[Clouds, Preference]], net_flows: Floats, weights: Floats, spec: FmeaSpec, warnings: list[str]
) -> Sureness:
    """`net_flows` has a row for each criterion, from the ratings as they stand."""
    generator, causes = np.random.default_rng(spec.seed), net_flows.shape[1]
    varied = weights * (1 + spec.weight_spread * generator.uniform(-1, 1, (spec.draws, len(weights))))
    varied /= varied.sum(axis=1, keepdims=True)
    by_weights = varied @ net_flows
    drawn, affordable = np.zeros_like(by_weights), max(int(_MOST_PAIRS / causes**2), _FEWEST_DRAWS)
    for index, (clouds, preference) in enumerate(with_progress(criteria, "Drawing")):
        if (clouds.high - clouds.low + clouds.entropy + clouds.hyper_entropy).max() < TOLERANCE:
            flows = net_flows[index]
        elif preference.is_proportional or spec.draws <= affordable:
            flows = preference.net_flows(clouds.draw(spec.draws, generator))
        else:
            flows = generator.choice(preference.net_flows(clouds.draw(affordable, generator)), spec.draws)
            warnings.append(
                f"with {causes:,} causes, ratings under the {preference.kind} preference were drawn only {affordable} "
                "times and then reused, so the ranges and chances are rough. The ranking itself is exact."
            )
        drawn += varied[:, [index]] * flows
    return Sureness(
        rank_interval=np.quantile(ranks_of(drawn), _ENDS, axis=0, method="inverted_cdf").T.astype(np.intp),
        net_flow_interval=np.quantile(drawn, _ENDS, axis=0).T,
        chance_first=_chance_first(drawn),
        chance_first_by_weights=_chance_first(by_weights),
    )


def _chance_first(flows: Floats) -> Floats:
    """A tie for first place is shared."""
    first = flows >= flows.max(axis=1, keepdims=True) - TOLERANCE
    return (first / first.sum(axis=1, keepdims=True)).mean(axis=0)
