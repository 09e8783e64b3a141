"""`schedule` against brute force, on small random plans with every kind of rule."""

import itertools
import random
from dataclasses import dataclass

import numpy as np
import pytest

import onstream
from onstream.budget.overhauls import levelling, stretches
from onstream.budget.overhauls.fillings import fillings
from onstream.budget.overhauls.search import Search

WEEKS = 6
TRADES = ("Fitters", "Riggers")


@dataclass
class Job:
    name: str
    starts: list[int]  # from 0
    weeks: int
    hours: dict[str, int]
    fixed: bool
    window: tuple[int, int] | None
    after: int | None
    unit: str  # in the one group that stays apart, if not empty

    def out(self, shift):
        return [(start + shift + week) % WEEKS for start in self.starts for week in range(self.weeks)]

    def first(self, shift):
        return min((start + shift) % WEEKS for start in self.starts)

    def moves(self, shift):
        return {(start + shift) % WEEKS for start in self.starts} != set(self.starts)


def random_plan(seed):
    draw = random.Random(seed)
    trades, plain, jobs = TRADES[: draw.choice([1, 1, 2])], seed % 4 == 0, []
    for number in range(5):
        start, earliest = draw.randrange(3), draw.randrange(3)
        ruled = (not plain and draw.random() < chance for chance in itertools.cycle([0.15, 0.2, 0.2, 0.45]))
        job = Job(
            f"J{number}",
            [start] if plain else draw.choice([[start], [start], [start, start + 3], [start, start + 2]]),
            draw.choice([1, 1, 1, 2]),
            {trade: draw.choice([8, 16] if plain else [8, 12, 30, 41]) for trade in trades},
            next(ruled),
            (earliest, earliest + draw.randrange(1, 4)) if next(ruled) else None,
            draw.randrange(number) if next(ruled) and number else None,
            draw.choice("AB") if next(ruled) else "",
        )
        jobs.append(job)
    return jobs, draw.choice([None, None, 1, 2]), draw.choice([[], [], [draw.randrange(WEEKS)]])


def written(jobs, path):
    lines = ["job,week,duration (weeks),trade,man_hours,fixed,earliest,latest,after,apart,unit"]
    for job in jobs:
        for start, (trade, hours) in itertools.product(job.starts, job.hours.items()):
            window = [week + 1 for week in job.window] if job.window and start == job.starts[0] else ["", ""]
            after = "" if job.after is None else jobs[job.after].name
            cells = [job.name, start + 1, job.weeks, trade, hours, "yes" * job.fixed, *window, after]
            lines.append(",".join(map(str, [*cells, job.unit and "Pumps", job.unit])))
    path.write_text("\n".join(lines))
    return path


def may_shift(job, shift, max_shift, closed):
    start = (job.starts[0] + shift) % WEEKS
    return (
        not (job.fixed and shift)
        and min(shift, WEEKS - shift) <= (max_shift or WEEKS)
        and set(closed).isdisjoint(job.out(shift))
        and (not job.window or job.window[0] <= start <= job.window[1] + 1 - job.weeks)
    )


def keeps_rules(jobs, shifts):
    placed = list(zip(jobs, shifts, strict=True))
    out = [{week for job, shift in placed if job.unit == unit for week in job.out(shift)} for unit in "AB"]
    return out[0].isdisjoint(out[1]) and all(
        job.first(shift) >= jobs[job.after].first(shifts[job.after]) + jobs[job.after].weeks
        for job, shift in placed
        if job.after is not None
    )


def score(jobs, shifts):
    loads = {trade: [0.0] * WEEKS for trade in jobs[0].hours}
    for job, shift in zip(jobs, shifts, strict=True):
        for week, (trade, hours) in itertools.product(job.out(shift), job.hours.items()):
            loads[trade][week] += hours / job.weeks
    return sum(map(max, loads.values())), sum(job.moves(shift) for job, shift in zip(jobs, shifts, strict=True))


@pytest.mark.parametrize("annealing", [True, False], ids=["annealing", "solver alone"])
@pytest.mark.parametrize("seed", range(40))
def test_the_peak_and_the_moves_agree_with_brute_force(seed, annealing, tmp_path, monkeypatch):
    if not annealing:
        monkeypatch.setattr(Search, "_batches", lambda *_: ())
    jobs, max_shift, closed = random_plan(seed)
    allowed = [[shift for shift in range(WEEKS) if may_shift(job, shift, max_shift, closed)] for job in jobs]
    scores = [score(jobs, shifts) for shifts in itertools.product(*allowed) if keeps_rules(jobs, shifts)]
    options = {"weeks": WEEKS, "max_shift": max_shift, "closed": [week + 1 for week in closed], "time_limit": 600}
    if not scores:
        with pytest.raises(onstream.InputError, match="no plan is possible"):
            onstream.schedule(written(jobs, tmp_path / "jobs.csv"), **options)
        return
    result = onstream.schedule(written(jobs, tmp_path / "jobs.csv"), **options)
    assert result.optimal and result.moves_optimal
    assert (result.after.peak, result.moves) == min(scores)
    shifts = [job.shift % WEEKS for job in result.jobs]
    assert keeps_rules(jobs, shifts) and score(jobs, shifts) == min(scores)
    for job, shift, its_allowed in zip(jobs, shifts, allowed, strict=True):
        assert sorted(job.out(shift)) in [sorted(job.out(one)) for one in its_allowed]
    assert np.sum(result.after.weekly) == pytest.approx(result.total)


def test_the_fillings_of_a_week():
    found = fillings({8: 3, 6: 4, 4: 1}, room=26, slack=2)
    assert sorted((way[8], way[6], way[4]) for way in found) == [(0, 4, 0), (1, 2, 1), (1, 3, 0), (2, 1, 1), (3, 0, 0)]
    assert fillings({8: 3, 6: 4}, room=13, slack=0) == []


@pytest.mark.parametrize("seed", range(12))
def test_solving_stretches_spares_moves_and_keeps_the_rules(seed, tmp_path, monkeypatch):
    spared = []

    def replanned(problem, plan, *rest):
        better = stretches.replanned(problem, plan, *rest)
        spared.append(problem.moves(plan) - problem.moves(better))
        assert (problem.peaks(better) <= problem.peaks(plan)).all()
        return better

    monkeypatch.setattr(Search, "_batches", lambda *_: ())
    monkeypatch.setattr(stretches, "_FREE_JOBS", 3)
    monkeypatch.setattr(levelling, "replanned", replanned)
    jobs, _, _ = random_plan(seed)
    allowed = [[shift for shift in range(WEEKS) if may_shift(job, shift, None, [])] for job in jobs]
    if scores := [score(jobs, shifts) for shifts in itertools.product(*allowed) if keeps_rules(jobs, shifts)]:
        result = onstream.schedule(written(jobs, tmp_path / "jobs.csv"), weeks=WEEKS)
        shifts = [job.shift % WEEKS for job in result.jobs]
        assert keeps_rules(jobs, shifts) and score(jobs, shifts) == min(scores) and spared[0] >= 0
