"""Plain simulations of the replacement policies, one event at a time, that share no code with the product."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

YEAR = 8760


@dataclass
class Ledger:
    """One cycle's clock and discounted costs."""

    random: np.random.Generator
    rate: float
    downtime_cost: float
    now: float = 0.0
    cost: float = 0.0

    def worth(self, hours: float) -> float:
        return -math.expm1(-self.rate * hours) / self.rate if self.rate else hours

    def run(self, hours: float) -> None:
        self.now += hours

    def work(self, job: dict, cost: float | None = None) -> None:
        price = (job["cost"] if cost is None else cost) + self.downtime_cost * self.worth(job.get("downtime", 0))
        self.cost += price * math.exp(-self.rate * self.now)
        self.now += job.get("downtime", 0)

    def failure_age(self, life: dict, age: float = 0.0) -> float:
        shape, scale = life["weibull"]["shape"], life["weibull"]["scale"]
        return scale * ((age / scale) ** shape + self.random.exponential()) ** (1 / shape)


def yearly_cost(cycle: Callable[[Ledger], None], file: dict, cycles: int = 20_000) -> tuple[float, float]:
    """The estimate and its standard error."""
    random, rate = np.random.default_rng(7), math.log1p(file.get("discount_rate", 0)) / YEAR
    rows = []
    for _ in range(cycles):
        ledger = Ledger(random, rate, file.get("downtime_cost", 0))
        cycle(ledger)
        rows.append((ledger.cost, ledger.worth(ledger.now)))
    costs, lengths = np.array(rows).T
    ratio = costs.sum() / lengths.sum()
    return YEAR * ratio, YEAR * np.std(costs - ratio * lengths) / lengths.mean() / math.sqrt(cycles)


def _until(ledger: Ledger, file: dict, age: float, job: dict) -> None:
    life = ledger.failure_age(file["life"])
    ledger.run(min(life, age))
    ledger.work(file["breakdown"] if life < age else job)


def run_to_failure(ledger: Ledger, file: dict, _: object) -> None:
    _until(ledger, file, math.inf, {})


def age(ledger: Ledger, file: dict, plan) -> None:
    _until(ledger, file, plan.interval, file["planned"])


def opportunistic(ledger: Ledger, file: dict, plan) -> None:
    stops = file["opportunity"]
    _until(ledger, file, plan.interval + ledger.random.exponential(stops["mean_gap"]), stops)


def block(ledger: Ledger, file: dict, plan) -> None:
    left = plan.interval
    while (life := ledger.failure_age(file["life"])) < left:
        ledger.run(life)
        ledger.work(file["breakdown"])
        left -= life
    ledger.run(left)
    ledger.work(file["planned"])


def _patched_up(ledger: Ledger, file: dict, age: float, hours: float) -> None:
    end = age + hours
    while (failure := ledger.failure_age(file["life"], age)) < end:
        ledger.run(failure - age)
        ledger.work(file["minimal_repair"])
        age = failure
    ledger.run(end - age)


def minimal_repair(ledger: Ledger, file: dict, plan) -> None:
    _patched_up(ledger, file, 0, plan.interval)
    ledger.work(file["planned"])


def overhaul(ledger: Ledger, file: dict, plan) -> None:
    age = 0.0
    for done in range(plan.overhauls + 1):
        _patched_up(ledger, file, age, plan.interval)
        ledger.work(file["overhaul"] if done < plan.overhauls else file["planned"])
        age += plan.interval * (1 - file["overhaul"]["restores"])


def repair_limit(ledger: Ledger, file: dict, plan) -> None:
    repair, age = file["minimal_repair"], 0.0
    variance = math.log(1 + (repair["cost_sd"] / repair["cost"]) ** 2)
    while True:
        failure = ledger.failure_age(file["life"], age)
        ledger.run(failure - age)
        estimate, age = ledger.random.lognormal(math.log(repair["cost"]) - variance / 2, variance**0.5), failure
        if estimate > plan.cost_limit:
            return ledger.work(file["breakdown"])
        ledger.work(repair, estimate)


def condition(ledger: Ledger, file: dict, plan) -> None:
    states, entered, time = file["condition"]["states"], [], 0.0
    for state in states:
        entered.append(time)
        stay, sudden = (ledger.random.exponential(mean) for mean in (state["mean_stay"], 1 / state["failure_rate"]))
        time += min(stay, sudden)
        if sudden < stay:
            break
    threshold = [state["name"] for state in states].index(plan.threshold)
    while True:
        look = ledger.now + plan.interval if plan.interval else [*entered[threshold:], math.inf][0]
        ledger.run(min(look, time) - ledger.now)
        if time < look:
            return ledger.work(file["breakdown"])
        ledger.work({"cost": file["condition"].get("inspection_cost", 0)})
        if (seen := sum(moment <= look for moment in entered) - 1) >= threshold:
            return ledger.work(states[seen].get("planned", file["planned"]))
