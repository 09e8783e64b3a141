"""A plant in the PRISM language, with a variable for each stage, so that a model checker builds the chain itself."""

from collections.abc import Iterator, Sequence

from onstream.engines import obstacles
from onstream.engines.markov.encoding import stage_chains
from onstream.engines.stage_chain import StageChain
from onstream.plant.model import OUTPUT_TOLERANCE, Group, Member, Plant, StateChain

_NAME = "an export to PRISM"


def prism_text(plant: Plant) -> str:
    lines = _written(plant.chain) if plant.chain else _Stages(plant).lines()
    head = [
        f"// {_comment(plant.name)}. Rates are per hour.",
        '// Availability: S=? ["up"]. Production: R{"output"}=? [S].',
    ]
    tail = ['label "up" = output > 0;', f'label "full" = output > {1 - OUTPUT_TOLERANCE!r};']
    return "\n".join([*head, "ctmc", "", *lines, "", *tail, 'rewards "output" true : output; endrewards', ""])


def _comment(text: str) -> str:
    return ascii(" ".join(text.split()))[1:-1]


def _number(value: float) -> str:
    return repr(float(value))


def _by_state(variable: str, values: Sequence[float], write: type = float) -> str:
    """A sum and not a nest of conditions, which parsers take badly when it is long."""
    states: dict[float, list[str]] = {}
    for state, value in enumerate(values):
        states.setdefault(value, []).append(f"{variable}={state}")
    terms = [f"({'|'.join(tests)} ? {write(value)!r} : 0)" for value, tests in states.items() if value]
    return " + ".join(terms) or repr(write(0))


def _written(chain: StateChain) -> Iterator[str]:
    yield from (f"// s={number}: {_comment(name)}" for number, name in enumerate(chain.states))
    yield f"formula output = {_by_state('s', chain.outputs)};"
    yield f"module plant\n  s : [0..{max(len(chain.states) - 1, 1)}] init 0;"
    yield from (
        f"  [] s={source} -> {_number(rate)} : (s'={target});" for source, target, rate in chain.transitions if rate
    )
    yield "endmodule"


class _Stages:
    def __init__(self, plant: Plant) -> None:
        obstacles.require_plain(plant, _NAME)
        obstacles.require_exponential(plant, _NAME)
        self.plant, self.chains, self.crews = plant, stage_chains(plant), obstacles.shared_crews(plant)
        self.formulas: list[str] = []
        self.holders: list[list[str]] = []  # of each stage: the plant, and the trains that hold it
        self.trains = 0
        self.series("output", plant.members, [])

    def series(self, name: str, members: Sequence[Member], outer: list[str]) -> None:
        terms = []
        for member in members:
            if isinstance(member, Group):
                parts = []
                for train in member.trains:
                    self.trains += 1
                    parts.append(f"{_number(train.capacity)} * train{self.trains}")
                    self.series(f"train{self.trains}", train.members, [*outer, name])
                terms.append(f"min(1.0, {' + '.join(parts)})")
            else:
                self.holders.append([*outer, name])
                n, chain = len(self.holders), self.chains[len(self.holders) - 1]
                self.formulas.append(
                    f"formula out{n} = {_by_state(f's{n}', chain.outputs)}; // {_comment(member.name)}"
                )
                terms.append(f"out{n}")
        self.formulas.append(f"formula {name} = min(1.0, {', '.join(terms)});")

    def going(self, n: int) -> str:
        return " & ".join(f"{holder} > 0" for holder in self.holders[n - 1])

    def lines(self) -> Iterator[str]:
        yield from self.formulas
        for n, (stage, chain) in enumerate(zip(self.plant.stages, self.chains, strict=True), 1):
            if stage.crew in self.crews:
                jobs = [sum(job.hands for job in row) for row in chain.jobs]
                urgent = [0 if output else count for output, count in zip(chain.outputs, jobs, strict=True)]
                other = _by_state(f"s{n}", [a - b for a, b in zip(jobs, urgent, strict=True)], int)
                yield f"formula urgent{n} = {_by_state(f's{n}', urgent, int)};"
                if self.plant.when_stopped == "freeze":
                    other = f"({self.going(n)} ? {other} : 0)"
                yield f"formula other{n} = {other};"
        for n, (stage, chain) in enumerate(zip(self.plant.stages, self.chains, strict=True), 1):
            yield f"\n// {_comment(stage.name)}: 0 is all well."
            yield f"module stage{n}\n  s{n} : [0..{max(len(chain) - 1, 1)}] init 0;"
            yield from self.commands(n, chain, stage.crew)
            yield "endmodule"

    def commands(self, n: int, chain: StageChain, crew: str | None) -> Iterator[str]:
        rule = self.plant.when_stopped
        fellows = [k for k, stage in enumerate(self.plant.stages, 1) if stage.crew == crew]
        for state, output in enumerate(chain.outputs):
            guard = f"s{n}={state}" + ("" if rule == "run" else f" & {self.going(n)}")
            for target, rate in chain.failures[state].items():
                yield f"  [] {guard} -> {_number(rate)} : (s{n}'={target});"
            guard = guard if rule == "freeze" and output else f"s{n}={state}"
            # The crew serves the stages that are down first, and goes in file order within each class.
            ahead = [f"urgent{k}" for k in fellows if output or k < n]
            ahead += [f"other{k}" for k in fellows if output and k < n]
            taken = 0
            for job in chain.jobs[state]:
                allowed, rate_text = guard, _number(job.hands * job.rate)
                if crew in self.crews:
                    free = " - ".join([str(self.crews[crew] - taken), *(f"({name})" for name in ahead)])
                    allowed, rate_text = f"{guard} & {free} > 0", f"min({job.hands}, {free}) * {_number(job.rate)}"
                yield f"  [] {allowed} -> {rate_text} : (s{n}'={job.target});"
                taken += job.hands
