"""The rota for a train of unlike heaters."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from onstream.inputs.document import block_at
from onstream.inputs.errors import InputError
from onstream.inputs.job import Job
from onstream.inputs.quantities import HOURS
from onstream.maintenance.cleaning.cycle import FOREVER
from onstream.maintenance.cleaning.packing import Doublings, Kind, Train
from onstream.maintenance.cleaning.plan import in_unit, plan_for, posed, saving_of
from onstream.maintenance.cleaning.results import CleaningRota, KindPlan, Turn
from onstream.maintenance.cleaning.spec import CleaningSpec
from onstream.maintenance.cleaning.tables import Memory
from onstream.maintenance.optimum import CurvePoint, Optimum
from onstream.maintenance.sensitivity import Outcome


@dataclass(frozen=True)
class _Rota:
    spec: CleaningSpec
    jobs: dict[str, Job]
    kinds: dict[str, Kind]
    cleaned: list[str]  # the kinds that it pays to clean
    uncleaned_cost: float
    train: Train
    doublings: Doublings = ()
    best: Optimum | None = None

    @property
    def period(self) -> float | None:
        return self.best.interval if self.best else None

    @property
    def outcome(self) -> Outcome:
        period = self.period and self.period / HOURS[self.spec.time_unit]
        return Outcome(period, self.best.cost if self.best else self.uncleaned_cost)


def rota_outcome(job: Job, memory: Memory) -> Outcome:
    return _solved(job, memory).outcome


def rota_for(job: Job, memory: Memory) -> CleaningRota:
    rota = _solved(job, memory)
    spec, best, hours, cost = rota.spec, rota.best, HOURS[rota.spec.time_unit], rota.outcome.cost
    kinds = tuple(_kind_plan(rota, name, memory, hours) for name in rota.kinds)
    today = [(kind.heaters, kind.alone.present.yearly_cost if kind.alone.present else None) for kind in kinds]
    costed = [heaters * own for heaters, own in today if own is not None]
    present = sum(costed) if len(costed) == len(kinds) else None
    return CleaningRota(
        name=spec.name or job.stem,
        time_unit=spec.time_unit,
        currency=spec.currency,
        method="cycles in powers of 2",
        worthwhile=any(kind.alone.worthwhile for kind in kinds),
        out_at_once=rota.train.lanes,
        period=rota.outcome.best,
        bound=best.bound if best else None,
        yearly_cost=cost,
        lower_bound=min(cost, rota.uncleaned_cost + rota.train.lower_bound()) if best else cost,
        cost_if_unlimited=sum(kind.heaters * kind.alone.yearly_cost for kind in kinds),
        present_cost=present,
        saving=saving_of(present, cost),
        within_1_percent=in_unit(best.within(0.01), hours) if best else None,
        within_5_percent=in_unit(best.within(0.05), hours) if best else None,
        kinds=kinds,
        turns=tuple(_turns(rota, hours)),
        curve=tuple(CurvePoint(point.interval / hours, point.cost) for point in best.curve()) if best else (),
        sensitivity=(),
        warnings=tuple(_warnings(kinds)),
    )


def _solved(job: Job, memory: Memory) -> _Rota:
    spec, _ = job.read(CleaningSpec, "the file")
    assert spec.train and spec.train.kinds
    rest = {name: value for name, value in job.document.items() if name != "train"}
    one = replace(job, document=block_at(rest, job.document.place))
    jobs = {kind.name: one.changed({"name": kind.name, **(kind.set or {})}) for kind in spec.train.kinds}
    kinds = {kind.name: Kind(posed(jobs[kind.name], memory)[0], kind.heaters) for kind in spec.train.kinds}
    cleaned = [name for name, kind in kinds.items() if _needs_cleaning(kind)]
    fixed = sum(kind.heaters * (kind.problem.never_cost or 0.0) for name, kind in kinds.items() if name not in cleaned)
    rota = _Rota(spec, jobs, kinds, cleaned, fixed, Train([kinds[name] for name in cleaned], spec.train.out_at_once))
    if not cleaned:
        return rota
    if not (found := rota.train.best(fixed)):
        cause = "no rota was found that keeps to the shortest and longest runs with so few heaters out at once."
        raise InputError(f"{cause} Allow more out at once, or a wider range of runs.", spec.place("train"))
    return replace(rota, doublings=found[0], best=found[1])


def _needs_cleaning(kind: Kind) -> bool:
    never = kind.problem.never_cost
    if never is None or kind.cycle_limits[1] < FOREVER:
        return True
    # A scan settles all but the close calls.
    clearly_pays = kind.cost(kind.trial_cycles).min() < kind.heaters * (never - 1e-6 * abs(never))
    return bool(clearly_pays) or kind.problem.best()[1].interval is not None


def _kind_plan(rota: _Rota, name: str, memory: Memory, hours: float) -> KindPlan:
    kind, alone = rota.kinds[name], plan_for(rota.jobs[name], memory)
    if name not in rota.cleaned or not rota.period:
        return KindPlan(name, kind.heaters, None, kind.heaters * alone.yearly_cost, alone)
    cycle = rota.period * 2 ** rota.doublings[rota.cleaned.index(name)]
    return KindPlan(name, kind.heaters, (cycle - kind.downtime) / hours, float(kind.cost(np.array([cycle]))[0]), alone)


def _turns(rota: _Rota, hours: float) -> Iterator[Turn]:
    if not (period := rota.period):
        return
    fullest, slots = rota.train.packed(rota.doublings)
    numbers = Counter[str]()
    for slot in sorted(slots, key=lambda slot: (slot.kind, slot.period, slot.offset)):
        name, kind = rota.cleaned[slot.kind], rota.train.kinds[slot.kind]
        numbers[name] += 1
        # Stretching the offsets shares any slack among the cleanings.
        start = (slot.period + (slot.offset / fullest if fullest else 0.0)) * period
        heater, every = f"{name} {numbers[name]}" if kind.heaters > 1 else name, period * 2 ** rota.doublings[slot.kind]
        yield Turn(heater, start / hours, (start + kind.downtime) / hours, every / hours)


def _warnings(kinds: tuple[KindPlan, ...]) -> Iterator[str]:
    for warning in dict.fromkeys(warning for kind in kinds for warning in kind.alone.warnings):
        names = [kind.name for kind in kinds if warning in kind.alone.warnings]
        yield warning if len(names) == len(kinds) else f"{', '.join(names)}: {warning}"
