"""Which law do the lives, or the repairs, follow? Times keep the file's own unit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Unpack

import numpy as np
from scipy.special import gammaincinv

from onstream.history.families import FAMILIES, Free
from onstream.history.goodness import ChiSquare, chi_square, failed_by, largest_gap
from onstream.history.likelihood import Fitted, NoFit, fit_family, ratio_p_value
from onstream.history.lives import Lives, read_lives
from onstream.history.options import LogOptions, Source
from onstream.history.rates import mtbf_interval
from onstream.history.remarks import Reading
from onstream.history.trend_tests import Watch, trend_tests
from onstream.inputs import quantities
from onstream.inputs.columns import Floats
from onstream.inputs.errors import InputError, Place, located
from onstream.inputs.flags import Written, choice_flag, read_flag
from onstream.inputs.quantities import HOURS, Scope

Ends = tuple[float | None, float | None]  # a 95% interval; None where the data set no bound
TOO_FEW = "too few data to say"
_FEWEST_FOR_SHAPE, _FEWEST_FOR_VERDICT, _FEW = 3, 5, 20
_PLOTTED = 400


@dataclass(frozen=True)
class LawFit:
    name: str
    parameters: dict[str, float]  # named as in a plant file
    mean: float
    b10: float  # the time by which a tenth have failed
    median: float
    intervals: dict[str, Ends]
    log_likelihood: float
    aic: float
    weight: float  # Akaike's: its share of the support among the laws fitted
    chi_square: ChiSquare | None
    largest_gap: float | None
    _curve: tuple[tuple[float, float, float | None, float | None], ...] = ()  # share failed, time, and its interval


@dataclass(frozen=True)
class Bound:
    """What the failures and the time run say when the Weibull shape is taken as known."""

    shape: float
    exposure: float  # all the time run
    mean_at_least: float  # with 95% confidence
    b10_at_least: float
    prior_mean: float | None
    prior_weight: float | None
    updated_mean: float | None
    updated_interval: Ends | None


@dataclass(frozen=True)
class Fit:
    name: str
    of: str  # lives or repairs
    unit: str
    items: int
    failures: int
    censored: int
    best: str | None = None  # by AIC
    verdict: str | None = None  # wearing out, random, early failures, or too few data to say; None for repairs
    constant_rate_p_value: float | None = None  # by the likelihood ratio against the Weibull law
    fits: tuple[LawFit, ...] = ()  # best first
    not_fitted: dict[str, str] = field(default_factory=dict)  # and why
    bound: Bound | None = None
    estimate: tuple[tuple[float, float], ...] = ()  # time and share failed, with no law assumed
    groups: tuple["Fit", ...] = ()
    reading: Reading | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Belief:
    shape: float = 1.0
    mean: float | None = None
    weight: float = 1.0
    stated: bool = False


def fit(
    source: Source,
    *,
    by: str | None = None,
    of: str = "lives",
    shape: float | None = None,
    prior: Written | None = None,
    prior_weight: float = 1.0,
    **options: Unpack[LogOptions],
) -> Fit:
    """Fit five laws to life data, or to a log's lives or repairs, whole or `by` a column.

    For thin data, `shape` is a Weibull shape to take as known, and `prior` a mean from elsewhere that is worth
    `prior_weight` failures.
    """
    of = choice_flag(of, "--of", ("lives", "repairs"))
    data = read_lives(source, options, by, of == "repairs")
    belief = _belief(shape, prior, prior_weight, data.unit)
    groups = [_fit_of(name, lives, of, data.unit, belief, data.from_log) for name, lives in data.groups.items()]
    name = data.reading.file.replace("\\", "/").rpartition("/")[2]
    if not by:
        return replace(groups[0], name=name, reading=data.reading, warnings=(*data.warnings, *groups[0].warnings))
    items, failures = sum(group.items for group in groups), sum(group.failures for group in groups)
    warnings = (*data.warnings, *(located(text, Place(group.name)) for group in groups for text in group.warnings))
    whole = Fit(name, of, data.unit, items, failures, items - failures)
    return replace(whole, groups=tuple(groups), reading=data.reading, warnings=warnings)


def _belief(shape: float | None, prior: Written | None, weight: float, unit: str) -> _Belief:
    reader, scope = (quantities.quantity, Scope(unit)) if unit in HOURS else (quantities.number, Scope())
    mean = None if prior is None else read_flag(reader, prior, "--prior", scope)
    limits = (("--shape", shape, 0.05, 50), ("--prior", mean, 0, 1e30), ("--prior-weight", weight, 0, 1e6))
    for flag, value, least, most in limits:
        if value is not None and not least < value <= most:
            raise InputError(f"it must be above {least} and at most {most:g}.", Place(flag))
    return _Belief(shape or 1.0, mean, weight, stated=bool(shape or mean))


def prepared(lives: Lives, warnings: list[str]) -> Lives:
    """Like rows joined. Most laws rule out a time of 0, so that is taken as too short to have been recorded."""
    zero, positive = (lives.upper == 0) & (lives.count > 0), lives.upper[(lives.upper > 0) & lives.failed]
    zeros = lives.count[zero].sum()
    subject = "1 time of 0 was" if zeros == 1 else f"{zeros:,.0f} times of 0 were"
    if zeros and len(positive):
        warnings.append(f"{subject} taken as under {positive.min() / 2:.3g}, half the shortest other.")
        lives = replace(lives, upper=np.where(zero, positive.min() / 2, lives.upper))
    elif zeros:
        warnings.append(f"{subject} left out, since there is no other failure to give a scale.")
    return lives.rows((lives.count > 0) & (lives.upper > 0)).compact()


def outlasts_log(lives: Lives, fitted: Fitted) -> bool:
    """Where most lives are longer than a log, a law's tail is a guess, but the count of failures is not.

    A mean below the log's MTBF is no fault: a young fleet that wears out has it.
    """
    running, failures = lives.logged or (0.0, 0)
    return bool(failures and running > 0) and fitted.law.mean > 1.5 * (mtbf_interval(running, failures)[1] or math.inf)


def mean_warning(lives: Lives, fits: list[Fitted], unit: str) -> list[str]:
    if not (fits and lives.logged and outlasts_log(lives, fits[0])):
        return []
    running, failures = lives.logged
    fitted, logged = (f"{float(f'{time:.3g}'):,.10g} {unit}" for time in (fits[0].law.mean, running / failures))
    return [
        f"the best law's mean of {fitted} is far above the log's own MTBF of {logged}, from all {failures:,} failures. "
        "The log shows too few whole lives, so trust the MTBF for rates and costs."
    ]


def fit_families(lives: Lives, names: tuple[str, ...] = tuple(FAMILIES)) -> tuple[list[Fitted], dict[str, str]]:
    """Those that fit, best first, and why the others do not."""
    found, refused = [], {}
    for family in (FAMILIES[name] for name in names):
        try:
            if lives.failures < (_FEWEST_FOR_SHAPE if family.size > 1 else 1):
                raise NoFit("there are too few failures")
            found.append(fit_family(family, lives))
        except NoFit as why:
            refused[family.name] = str(why)
    return sorted(found, key=lambda fitted: fitted.aic), refused


def _fit_of(name: str, lives: Lives, of: str, unit: str, belief: _Belief, in_order: bool) -> Fit:
    warnings: list[str] = []
    lives = prepared(lives, warnings)
    fitted, refused = fit_families(lives)
    warnings += mean_warning(lives, fitted, unit)
    estimate = (np.zeros(0),) * 3
    try:
        estimate = failed_by(lives) if lives.failures else estimate
    except NoFit as why:
        warnings.append(f"the laws are not plotted against the data, and have no largest gap: {why}.")
    support = np.exp([(fitted[0].aic - one.aic) / 2 for one in fitted])
    fits = tuple(
        _law_fit(one, float(weight), estimate)
        for one, weight in zip(fitted, support / (support.sum() or 1), strict=True)
    )
    verdict, p_value = _verdict(fits, lives.failures)
    warnings += [*_doubts(lives, fits, refused, of), *trend_warning(lives, in_order, of)]
    wants_bound = belief.stated or lives.failures < _FEWEST_FOR_VERDICT or not fits
    watched = (lives.upper > lives.entry).any()
    shown = np.unique(np.linspace(0, len(estimate[0]) - 1, min(_PLOTTED, len(estimate[0]))).round().astype(int))
    return Fit(
        name=name,
        of=of,
        unit=unit,
        items=round(lives.count.sum()),
        failures=lives.failures,
        censored=round(lives.count.sum()) - lives.failures,
        best=fits[0].name if fits else None,
        verdict=verdict if of == "lives" else None,
        constant_rate_p_value=p_value,
        fits=fits,
        not_fitted=refused,
        bound=_bound(lives, belief) if wants_bound and watched else None,
        estimate=tuple(
            zip(estimate[0][shown].tolist(), ((estimate[1] + estimate[2]) / 2)[shown].tolist(), strict=True)
        ),
        warnings=tuple(warnings),
    )


def _law_fit(fitted: Fitted, weight: float, estimate: tuple[Floats, Floats, Floats]) -> LawFit:
    family, free = fitted.family, fitted.free

    def life(chance: float) -> Ends:
        return fitted.interval(partial(family.quantile, chance))

    def parameter(key: str, a: Free, b: Free) -> Free:
        return family.parameters(a, b)[key]

    parameters = {key: float(value) for key, value in family.parameters(*free).items()}
    intervals = {key: fitted.interval(partial(parameter, key)) for key in parameters}
    chances = (-np.expm1(-np.geomspace(1e-5, 9, 60))).tolist()
    with np.errstate(over="ignore"):
        return LawFit(
            name=family.name,
            parameters=parameters,
            mean=float(family.mean(*free)),
            b10=float(family.quantile(0.1, *free)),
            median=float(family.quantile(0.5, *free)),
            intervals=intervals | {"mean": fitted.interval(family.mean), "b10": life(0.1), "median": life(0.5)},
            log_likelihood=fitted.log_likelihood,
            aic=fitted.aic,
            weight=weight,
            chi_square=chi_square(fitted),
            largest_gap=largest_gap(fitted, estimate),
            _curve=tuple((chance, float(family.quantile(chance, *free)), *life(chance)) for chance in chances),
        )


def _verdict(fits: tuple[LawFit, ...], failures: int) -> tuple[str, float | None]:
    by_name = {one.name: one for one in fits}
    if not {"weibull", "exponential"} <= by_name.keys():
        return TOO_FEW, None
    weibull = by_name["weibull"]
    p_value = ratio_p_value(weibull.log_likelihood, by_name["exponential"].log_likelihood, failures)
    low, high = weibull.intervals["shape"]
    if failures < _FEWEST_FOR_VERDICT:
        return TOO_FEW, p_value
    if (low or 0) > 1 or (high or math.inf) < 1:
        return "wearing out" if (low or 0) > 1 else "early failures", p_value
    # "Random" is said only where the data rule out marked wear, and not merely fail to show it.
    return "random" if (high or math.inf) < 2 and (low or 0) > 0.5 else TOO_FEW, p_value


def _doubts(lives: Lives, fits: tuple[LawFit, ...], refused: dict[str, str], of: str) -> Iterator[str]:
    if lives.failures >= _FEWEST_FOR_SHAPE:
        yield from (f"the {name} law is not shown: {why}." for name, why in refused.items())
    if not fits:
        return
    best, noun = fits[0], "failures" if of == "lives" else "repairs"
    if len(fits) > 1 and lives.failures < _FEW:
        yield f"with only {lives.failures} {noun}, the laws can hardly be told apart. Mind the intervals."
    if (test := best.chi_square) and test.p_value < 0.05:
        fix = "The data may mix causes or equipment: try --by."
        yield f"even the best law fits poorly (chi-square {_p_words(test.p_value)}). {fix}"
    longest = float(np.where(lives.failed, lives.upper, lives.lower).max(initial=0))
    if lives.failures >= _FEWEST_FOR_SHAPE and best.median > longest:
        yield f"no item was seen beyond {longest:,.6g}, so the mean and the median rest on the law alone."
    if best.name == "normal" and best.parameters["mean"] < 2 * best.parameters["sd"]:
        yield "the normal law gives weight to negative times here. Prefer the next law."


def _p_words(p_value: float) -> str:
    return "p under 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def trend_warning(lives: Lives, in_order: bool = True, of: str = "lives") -> list[str]:
    watches = [Watch("", np.cumsum(run), 0.0, float(run.sum()), False) for run in lives.sequences if len(run) > 1]
    test = trend_tests(watches).get("lewis_robinson") if sum(len(run) for run in lives.sequences) >= 8 else None
    if not test or test.p_value >= 0.05:
        return []
    proviso, way = (
        "" if in_order else "if the rows are in order of time, ",
        "shorter" if test.statistic > 0 else "longer",
    )
    finding = f"the {of} grow {way} with time (Lewis-Robinson {_p_words(test.p_value)})"
    return [f"{proviso}{finding}, so no one law describes them. See trend."]


def _bound(lives: Lives, belief: _Belief) -> Bound:
    """Time to the power of the shape is exponential, so its rate has a gamma law."""
    shape, failures = belief.shape, lives.failures
    ran = np.where(lives.failed, (lives.lower + np.where(lives.failed, lives.upper, 0)) / 2, lives.lower)
    size = float(ran.max())  # so that the powers cannot overflow
    exposure = float(lives.count @ ((ran / size) ** shape - (lives.entry / size) ** shape))
    to_mean = size * math.gamma(1 + 1 / shape)
    scale = (exposure / float(gammaincinv(failures + 1, 0.95))) ** (1 / shape)
    updated, interval = None, None
    if belief.mean:
        count, total = belief.weight + failures, belief.weight * (belief.mean / to_mean) ** shape + exposure
        updated = to_mean * (total / count) ** (1 / shape)
        low, high = (
            to_mean * (total / max(float(gammaincinv(count, chance)), 1e-12)) ** (1 / shape)
            for chance in (0.975, 0.025)
        )
        interval = low, high
    b10 = size * scale * (-math.log(0.9)) ** (1 / shape)
    weight = belief.weight if belief.mean else None
    return Bound(
        shape, float(lives.count @ (ran - lives.entry)), to_mean * scale, b10, belief.mean, weight, updated, interval
    )
