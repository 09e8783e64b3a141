"""How well a fitted law agrees with its data."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtrc

from onstream.history.likelihood import Fitted, NoFit
from onstream.history.lives import Lives
from onstream.inputs.columns import Floats

_LEAST_EXPECTED = 3
_MOST_TURNBULL_ROWS = 3000
_UNSETTLED = "the data do not settle the share failed"


@dataclass(frozen=True)
class ChiSquare:
    statistic: float
    degrees_of_freedom: int
    p_value: float
    classes: int  # after those that expect fewer than 3 were pooled


def _log_survival(fitted: Fitted, times: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return fitted.family.log_survival(times, *fitted.free)


def _pooled(observed: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """From the last class back, since it is the long tail that is thin."""
    pools: list[Floats] = []
    for pair in np.column_stack([observed, expected])[::-1]:
        if pools and pools[-1][1] < _LEAST_EXPECTED:
            pools[-1] = pools[-1] + pair
        else:
            pools.append(pair)
    if len(pools) > 1 and pools[-1][1] < _LEAST_EXPECTED:
        pools[-2:] = [pools[-2] + pools[-1]]
    return np.array(pools)[:, 0], np.array(pools)[:, 1]


def chi_square(fitted: Fitted) -> ChiSquare | None:
    """None where the data allow too few classes, or their spans overlap."""
    lives, constraints = fitted.lives, fitted.family.size
    if np.isfinite(lives.cutoff).any():
        return None
    whole = not lives.entry.any()
    all_spans = whole and not lives.exact.any()
    if all_spans and (lives.lower[1:] >= lives.upper[:-1]).all():
        observed, expected = _in_given_classes(fitted)
        constraints += 1
    elif all_spans and not lives.lower[lives.failed].any():
        return _at_inspections(fitted)
    elif lives.exact.any() and _spans_come_first(lives):
        observed, expected = _in_even_classes(fitted)
        constraints += bool(whole and lives.failed.all())
    else:
        return None
    observed, expected = _pooled(observed, expected)
    return _test((observed - expected) ** 2 / np.maximum(expected, 1e-300), constraints)


def _spans_come_first(lives: Lives) -> bool:
    """Whether any failure known only to a span came before all the other times, so that its place is known."""
    spans = lives.failed & ~lives.exact
    return not spans.all() and bool((lives.upper[spans] <= lives.lower[~spans].min()).all())


def _test(terms: Floats, constraints: int) -> ChiSquare | None:
    freedom, statistic = len(terms) - constraints, float(terms.sum())
    return ChiSquare(statistic, freedom, float(chdtrc(freedom, statistic)), len(terms)) if freedom > 0 else None


def _in_given_classes(fitted: Fitted) -> tuple[Floats, Floats]:
    lives = fitted.lives
    edges = np.unique([0.0, *lives.lower, *lives.upper, np.inf])
    observed = np.bincount(np.searchsorted(edges, lives.lower), lives.count, len(edges) - 1).astype(float)
    return observed, -np.diff(np.exp(_log_survival(fitted, edges))) * lives.count.sum()


def _in_even_classes(fitted: Fitted) -> tuple[Floats, Floats]:
    """With censoring or late entry, a class expects the hazard that its items ran up in it (Akritas, 1988)."""
    lives = fitted.lives
    count = int(min(2 * lives.failures**0.4, lives.failures / 5, 40))
    times, weights = lives.upper[lives.failed], lives.count[lives.failed]
    distinct = np.unique(times)
    if lives.failed.all() and not (lives.entry > 0).any():
        cuts = fitted.family.quantile(np.arange(1, count) / max(count, 1), *fitted.free)
    else:
        cuts = np.quantile(times, np.arange(1, count) / max(count, 1), weights=weights, method="inverted_cdf")
    # Times are rounded when they are written down, so a class ends halfway between two that occur.
    places = np.unique(np.clip(np.searchsorted(distinct, cuts, side="right"), 1, max(len(distinct) - 1, 1)))
    halfway = (distinct[places - 1] + distinct[places]) / 2 if len(distinct) > 1 else np.zeros(0)
    tied = len(distinct) < 0.8 * lives.failures
    edges = np.unique([0.0, *(halfway if tied or not lives.failed.all() else np.maximum(cuts, 0)), np.inf])
    observed = np.bincount(np.searchsorted(edges, times) - 1, weights, len(edges) - 1).astype(float)
    if lives.failed.all() and not (lives.entry > 0).any():
        return observed, -np.diff(np.exp(_log_survival(fitted, edges))) * lives.failures
    entered, left, bounds = (-_log_survival(fitted, times) for times in (lives.entry, lives.lower, edges))
    spent = [lives.count @ (np.minimum(left, bound) - np.minimum(entered, bound)) for bound in bounds]
    return observed, np.diff(spent)


def _at_inspections(fitted: Fitted) -> ChiSquare | None:
    """Each item was looked at once, so those of one age are a binomial count."""
    lives = fitted.lives
    ages, index = np.unique(np.where(lives.failed, lives.upper, lives.lower), return_inverse=True)
    items, failed = np.bincount(index, lives.count), np.bincount(index, lives.count * lives.failed)
    chance = -np.expm1(_log_survival(fitted, ages))
    variance = items * chance * (1 - chance)
    errors, variances = _pooled((failed - items * chance).astype(float), variance)
    return _test(errors**2 / np.maximum(variances, 1e-300), fitted.family.size)


def _estimate(lives: Lives) -> Any:
    import surpyval

    # SurPyval counts an item as at risk only after its entry, so one that failed on entry must enter a little sooner.
    entry = np.where(lives.upper == lives.entry, lives.entry * (1 - 1e-9), lives.entry)
    truncated = {"tl": np.where(entry > 0, entry, -np.inf)} if entry.any() else {}
    counts = lives.count.astype(int)
    if _spans_come_first(lives) and np.isinf(lives.cutoff).all():
        times = np.where(lives.failed, lives.upper, lives.lower)
        model = surpyval.KaplanMeier.fit(times, c=1 - lives.failed, n=counts, **truncated)
        if not model.R[:-1].all():
            raise NoFit("all that were watched at first had failed before the others entered")
        return model
    if len(counts) > _MOST_TURNBULL_ROWS:
        raise NoFit(f"there are more than {_MOST_TURNBULL_ROWS:,} distinct spans")
    truncated |= {"tr": lives.cutoff} if np.isfinite(lives.cutoff).any() else {}
    # With truncation it creeps, and its default of 1,000 steps can stop some points short of the answer.
    effort = {"tol": 1e-6, "max_iter": 20_000} if truncated else {}
    model = surpyval.Turnbull.fit(
        xl=lives.lower, xr=lives.upper, n=counts, turnbull_estimator="Kaplan-Meier", **truncated, **effort
    )
    if not model.converged or model.degenerate or model.npmle == "does not exist":
        raise NoFit(_UNSETTLED)
    return model


def failed_by(lives: Lives) -> tuple[Floats, Floats, Floats]:
    """With no law assumed: the times of failure, and the share failed just before and at each.

    It is Kaplan and Meier's estimate, or Turnbull's where failures are known only to a span. Raises NoFit.
    """
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # the model's flags say the same
        try:
            model = _estimate(lives)
        except ValueError:
            raise NoFit(_UNSETTLED) from None
    after = 1 - np.asarray(model.R, float)
    before = np.append(0.0, after[:-1])
    steps = (after - before > 1e-7) & np.isfinite(model.x) & (model.x > 0)
    times = np.asarray(model.x, float)[steps]
    # Failures known only to a span came at some time before its end, so there is no step just there.
    return times, np.where(np.isin(times, lives.lower[lives.exact]), before[steps], after[steps]), after[steps]


def largest_gap(fitted: Fitted, estimate: tuple[Floats, Floats, Floats]) -> float | None:
    """Kolmogorov's distance between the law and the estimate that assumes none."""
    times, before, after = estimate
    if not len(times) or np.isfinite(fitted.lives.cutoff).any():
        return None
    # With late entry, the estimate is of those that lasted to the first entry.
    law = -np.expm1(_log_survival(fitted, times) - _log_survival(fitted, fitted.lives.entry.min(keepdims=True)))
    return float(max(np.abs(law - before).max(), np.abs(law - after).max()))
