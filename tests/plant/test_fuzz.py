"""Damaged plants and random changes: the only outcomes are a sound plant or an InputError that names a place."""

import math
import random
import re

import pytest

import onstream

PLANT = """\
name: Whole
time_unit: d
parameters: {life: 30 d, n: 2}
throughput: 20 t/h
output_value: 5
crews: {fitters: 1, night: {size: 1, call_out: 1 h, shift: {start: 22:00, end: 6:00}}}
spares: {seals: {stock: 1, lead_time: {uniform: {min: 1, max: 2}}}}
shutdowns: [{every: 1 y, duration: 5}]
defaults: {mttr: 1, crew: fitters}
stages:
  - &a {name: A, units: n, running: 1, mtbf: life, spare: seals, preventive: {age: 9, duration: 1 h}}
  - {name: T, storage: 8 h, initial: 50%}
  - {<<: *a, name: B, repair: {lognormal: {mean: 2, sd: 1}}, crew: night}
  - name: C
    running: 1
    units:
      - {name: U, failure: {weibull: {shape: 2, scale: 9}}}
      - {name: V, modes: [{name: M, failure_rate: 2/y, repair: {empirical: [1, 2]}}]}
  - name: G
    parallel:
      - {name: X, capacity: 60%, stages: [{name: D, mtbf: 9}]}
      - {name: Y, stages: [{name: I, include: inner.yaml}]}
"""
INNER = "parameters: {q: 1}\ncrews: {own: 1}\nstages: [{name: E, mtbf: q, mttr: 1, crew: own}]"
CHAIN = """\
parameters: {lambda: 2/y, mu: 1 / 8}
chain:
  states: {up: 100%, down: 0}
  transitions:
    - [up, down, 2 * lambda]
    - [down, up, mu]
"""
TABLE = 'name,units,running,capacity (%),mtbf (h),repair\nA,2,1,100,1200.5,4 h\nB,1,1,,80,"{fixed: 3}"\n'
WORDS = sorted(set(re.findall(r"\w+", PLANT + INNER + CHAIN)))
ODD = ["", "0", "-1", "1e30", "1e-30", "[]", "{}", "[1]", "[[]]", "[{}]", "{a: 1}", "[{name: Z}]", "none", "~", "*a"]
ODD += ['"\\0"', "é", ",", ":", "#", "\n", "\t", "1,5", "{name: []}", "{fixed: 0}", "{size: {}}"]


def check(make):
    try:
        plant = make()
    except onstream.InputError as error:
        assert error.place, error
        assert str(error).endswith((".", "?")), error
        return
    assert plant.chain or plant.stages
    for stage in plant.stages:
        assert 1 <= stage.running <= stage.installed
        for mode in (mode for unit in stage.units for mode in unit.modes):
            assert mode.failure.mean > 0
            assert 0 <= mode.repair.mean < math.inf


def damaged(text, chance):
    for _ in range(chance.randint(1, 2)):
        pattern = chance.choice([r"\w+", r"(?<=: )[^,{}\[\]\n]+", r"\{[^{}]*\}|\[[^][]*\]", r".*\n", r"\W"])
        if spots := list(re.finditer(pattern, text)):
            spot = chance.choice(spots)
            text = text[: spot.start()] + chance.choice(chance.choice([WORDS, ODD])) + text[spot.end() :]
    return text


@pytest.mark.parametrize(("text", "suffix"), [(PLANT, "yaml"), (CHAIN, "yaml"), (TABLE, "csv")], ids=list("123"))
def test_damaged_files(write, text, suffix, rounds=300):
    path, chance = write("", inner=INNER).with_suffix(f".{suffix}"), random.Random(1)
    for _ in range(rounds):
        path.write_text(damaged(text, chance), encoding="utf-8")
        check(lambda: onstream.load(path))


def paths_in(node, path=()):
    if path:
        yield path
    if isinstance(node, dict):
        for key, child in node.items():
            yield from paths_in(child, (*path, key))
        if "name" in node and len(path) > 1:
            yield from ((node["name"], *rest) for rest in paths_in(node))
    elif isinstance(node, list):
        for number, child in enumerate(node, 1):
            yield from paths_in(child, (*path, str(number)))


@pytest.mark.parametrize("text", [PLANT, CHAIN], ids=["stages", "chain"])
def test_random_changes(plant_of, text, rounds=500):
    plant, chance = plant_of(text, inner=INNER), random.Random(2)
    paths = list(paths_in(plant.document))

    def key():
        path = chance.choice(paths)
        return ".".join(chance.choice([path, (*path, chance.choice(WORDS)), (*path[:-1], chance.choice(WORDS))]))

    for _ in range(rounds):
        changes = {key(): chance.choice([*ODD, *"123" * 5]) for _ in range(chance.randint(1, 3))}
        check(lambda changes=changes: onstream.change(plant, changes))
