"""One law fitted by maximum likelihood.

SurPyval finds the maximum, unless the data are so nearly complete that their moments come close to it. Newton's
method on a likelihood written here then confirms it, and the edge of the likelihood-ratio region gives the interval of
every quantity at once.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import stdtr, stdtrit

from onstream.history.families import Family, Free
from onstream.history.lives import Lives
from onstream.inputs.columns import Floats
from onstream.laws.distributions import Law

_DIRECTIONS = 90
_ELLIPSE_FAILURES = 1500  # past this many, the region is an ellipse to the digits shown
_FARTHEST = 60.0  # standard errors; a region that reaches so far has no edge
_START_ROWS = 5000
_EDGE_ROWS = 3000
_NEWTON_STEPS = 30


class NoFit(Exception):
    """The message says why."""


def log_likelihood(family: Family, lives: Lives, points: Floats) -> Floats:
    """At each row of `points`."""
    if len(points) > 1 and len(points) * len(lives.count) > 2e6:
        return np.concatenate([log_likelihood(family, lives, half) for half in np.array_split(points, 2)])
    a, b = points[:, :1], points[:, 1:] if family.size > 1 else 0.0

    def log_chance(lower: Floats, upper: Floats) -> Floats:
        found, closed = family.log_survival(lower, a, b), np.isfinite(upper)
        found[:, closed] += np.log(-np.expm1(family.log_survival(upper[closed], a, b) - found[:, closed]))
        return found

    exact, cut = lives.exact, (lives.entry > 0) | np.isfinite(lives.cutoff)
    with np.errstate(all="ignore"):
        total = family.log_density(lives.lower[exact], a, b) @ lives.count[exact]
        total += log_chance(lives.lower[~exact], lives.upper[~exact]) @ lives.count[~exact]
        total -= log_chance(lives.entry[cut], lives.cutoff[cut]) @ lives.count[cut]
    return np.where(np.isfinite(total), total, -np.inf)


@dataclass(frozen=True, eq=False)
class Fitted:
    family: Family
    lives: Lives
    point: Floats
    spread: Floats  # a square root of the covariance
    log_likelihood: float

    @property
    def aic(self) -> float:
        return 2 * self.family.size - 2 * self.log_likelihood

    @property
    def free(self) -> tuple[float, float]:
        return float(self.point[0]), float(self.point[1]) if self.family.size > 1 else 0.0

    @property
    def law(self) -> Law:
        return self.family.law(*self.free)

    @cached_property
    def _edge(self) -> tuple[Floats, np.ndarray]:
        """Points round the 95% region, and which of them only mark a side where it is open."""
        angles = np.linspace(0, 2 * math.pi, _DIRECTIONS, endpoint=False)
        unit = np.column_stack([np.cos(angles), np.sin(angles)]) if self.family.size > 1 else np.array([[1.0], [-1.0]])
        rays, count = unit @ self.spread.T, max(self.lives.failures, 3)
        # This level is exact for a normal mean, and with many failures it is that of chi-square.
        level = count * math.log1p(stdtrit(count - 1, 0.975) ** 2 / (count - 1)) if self.family.size > 1 else 3.8415
        reach = self._reach(rays, level) if count < _ELLIPSE_FAILURES else np.full(len(rays), math.sqrt(level))
        return self.point + reach[:, None] * rays, reach > 0.99 * _FARTHEST

    def _reach(self, rays: Floats, level: float) -> Floats:
        """How far along each ray twice the log-likelihood has fallen by `level`."""
        top = log_likelihood(self.family, self._coarse, self.point[None])[0]
        near, far = np.full(len(rays), 0.02), np.full(len(rays), _FARTHEST)
        reach, open_rays = np.full(len(rays), math.sqrt(level)), np.arange(len(rays))
        for turn in range(24):
            tried = reach[open_rays]
            points = self.point + tried[:, None] * rays[open_rays]
            fall = np.maximum(2 * (top - log_likelihood(self.family, self._coarse, points)), 1e-12)
            near[open_rays[fall < level]], far[open_rays[fall >= level]] = tried[fall < level], tried[fall >= level]
            # The fall is nearly a parabola. Where it is not, halving takes over.
            guess, low, high = tried * np.sqrt(level / fall), near[open_rays], far[open_rays]
            trusted = (low <= guess) & (guess <= high) & (turn < 6)
            reach[open_rays] = np.where(trusted, guess, np.sqrt(low * high))
            open_rays = open_rays[np.abs(reach[open_rays] / tried - 1) > 1e-4]
            if not len(open_rays):
                break
        return reach

    @cached_property
    def _coarse(self) -> Lives:
        """A great many survivors are gathered to within 0.3% of their age, which hardly moves an interval."""
        lives = self.lives
        if len(lives.count) <= _EDGE_ROWS:
            return lives
        plain = ~lives.failed & (lives.entry == 0)
        gathered = np.exp(np.round(np.log(np.where(plain, lives.lower, 1.0)) * 200) / 200)
        return replace(lives, lower=np.where(plain, gathered, lives.lower)).compact()

    def interval(self, quantity: Callable[[Free, Free], Free]) -> tuple[float | None, float | None]:
        """None for an end that the data do not bound."""
        edge, is_open = self._edge
        with np.errstate(all="ignore"):
            values = np.nan_to_num(
                quantity(edge[:, 0], edge[:, 1] if self.family.size > 1 else 0.0), nan=np.inf, posinf=np.inf
            )
        bounded = ~is_open & (np.abs(values) < 1e30)
        low, high = (float(values[n]) if bounded[n] else None for n in (values.argmin(), values.argmax()))
        return low, high

    def draws(self, count: int, generator: np.random.Generator) -> list[Law]:
        """Laws as plausible as the data allow: normal draws, weighed by the likelihood and drawn again."""
        normal = 1.5 * generator.standard_normal((8 * count, self.family.size))
        points = self.point + normal @ self.spread.T
        logs = log_likelihood(self.family, self._coarse, points) + (normal**2).sum(axis=1) / (2 * 1.5**2)
        weights = np.exp(logs - logs.max())
        chosen = generator.choice(points, count, p=weights / weights.sum())
        return [self.family.law(float(row[0]), float(row[-1])) for row in chosen]


def ratio_p_value(fuller: float, plainer: float, failures: int) -> float:
    """From the log-likelihoods with and without one parameter, on the same footing as the intervals."""
    count = max(failures, 3)
    score = math.sqrt((count - 1) * math.expm1(min(max(2 * (fuller - plainer), 0) / count, 500)))
    return 2 * float(stdtr(count - 1, -score))


def fit_family(family: Family, lives: Lives) -> Fitted:
    if _nearly_complete(lives) and (fitted := _from_moments(family, lives, lives.lower[lives.exact])):
        return fitted
    if fitted := _climbed(family, lives, np.array(family.free(*_by_surpyval(family, lives)))):
        return fitted
    # Where items that wear fast were each looked at once, SurPyval can come to rest on the flat at a shape of 0.
    if fitted := _from_moments(family, lives, np.where(lives.failed, lives.upper, lives.lower)):
        return fitted
    raise NoFit("the fit did not converge")


def _from_moments(family: Family, lives: Lives, times: Floats) -> Fitted | None:
    with np.errstate(all="ignore"):
        start = np.array(family.rough(times))
    return _climbed(family, lives, start) if np.isfinite(start).all() else None


def _nearly_complete(lives: Lives) -> bool:
    whole = not lives.entry.any() and np.isinf(lives.cutoff).all()
    return bool(whole and lives.exact.sum() >= 3 and lives.count[lives.exact].sum() >= 0.8 * lives.count.sum())


def _climbed(family: Family, lives: Lives, point: Floats) -> Fitted | None:
    """None unless Newton's method comes to rest where the likelihood falls away on every side."""

    def height(place: Floats) -> float:
        return float(log_likelihood(family, lives, place[None])[0])

    scale = math.exp(point[1]) if family.name == "normal" else 1.0
    spread = np.diag([scale, 1.0][: family.size]) / math.sqrt(lives.failures) / 10
    for _ in range(_NEWTON_STEPS):
        slope, curvature = _derivatives(family, lives, point, spread)
        if not np.isfinite(curvature).all() or np.linalg.eigvalsh(-curvature).min() <= 0:
            return None
        root = np.linalg.cholesky(np.linalg.inv(-curvature))
        step, spread = root.T @ slope, spread @ root
        while np.linalg.norm(step) > 0.5 and height(point + spread @ step) < height(point):
            step /= 2
        point = point + spread @ step
        if np.linalg.norm(step) < 1e-4 and np.abs(np.log(np.diag(root))).max() < 0.01:
            # A likelihood that only levels off also comes to rest, but with a boundless standard error.
            return Fitted(family, lives, point, spread, height(point)) if np.abs(spread[-1]).max() < 30 else None
    return None


def _derivatives(family: Family, lives: Lives, point: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """By central differences, in units of `spread`."""
    step, size = 0.004, family.size
    offsets = np.stack(np.meshgrid(*[[-step, 0.0, step]] * size, indexing="ij"), axis=-1).reshape(-1, size)
    values = log_likelihood(family, lives, point + offsets @ spread.T).reshape((3,) * size)
    with np.errstate(invalid="ignore"):
        lines = [values] if size == 1 else [values[:, 1], values[1]]
        curvature = np.diag([line[0] - 2 * line[1] + line[2] for line in lines]) / step**2
        if size > 1:
            curvature[0, 1] = curvature[1, 0] = (
                (values[2, 2] - values[2, 0] - values[0, 2] + values[0, 0]) / 4 / step**2
            )
        # Half steps cancel the slope's error, which would show in the sixth digit of a fit to a few failures.
        halves = log_likelihood(family, lives, point + np.vstack([spread.T, -spread.T]) * step / 2)
        whole = np.array([line[2] - line[0] for line in lines]) / 2 / step
        return (4 * (halves[:size] - halves[size:]) / step - whole) / 3, curvature


def _by_surpyval(family: Family, lives: Lives) -> list[float]:
    import surpyval
    from surpyval.utils.no_maximum import NoFiniteMaximumError

    if len(lives.count) > _START_ROWS:  # a part of the data is start enough
        chosen = np.random.default_rng(0).random(len(lives.count)) < _START_ROWS / len(lives.count)
        if lives.failed.sum() < _START_ROWS:  # all the failures, and survivors that stand in for the rest
            weight = np.where(lives.failed, 1, round(len(lives.count) / _START_ROWS))
            lives, chosen = replace(lives, count=lives.count * weight), chosen | lives.failed
        lives = lives.rows(chosen)
    before = (lives.lower == 0) & lives.failed
    flags = np.select([lives.exact, ~lives.failed, before], [0, 1, -1], 2)  # SurPyval's 1 is no failure
    times = np.column_stack(
        [np.where(before, lives.upper, lives.lower), np.where(lives.failed, lives.upper, lives.lower)]
    )
    # SurPyval wants each failure strictly after its entry.
    window = np.column_stack([np.where(lives.entry > 0, lives.entry * (1 - 1e-9), -np.inf), lives.cutoff])
    data = {"x": times if (flags == 2).any() else times[:, 0], "c": flags, "n": lives.count.astype(int)}
    truncation = window if np.isfinite(window).any() else None
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # the result is checked here in any case
        try:
            fitted = getattr(surpyval, family.in_surpyval).fit(**data, t=truncation).params
        except NoFiniteMaximumError:
            raise NoFit("the data cannot fix its parameters") from None
        except (ValueError, RuntimeError, ArithmeticError):
            raise NoFit("the fit did not converge") from None
    if not (np.isfinite(fitted).all() and fitted[-1] > 0 and (fitted[0] > 0 or family.name.endswith("normal"))):
        raise NoFit("the fit did not converge")
    return [float(value) for value in fitted]
