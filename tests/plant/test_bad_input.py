"""Bad input through the command: status 2, the file, the line, the cause and the fix."""

import pytest
import running

LAWS = "mtbf: 9, mttr: 1"


def refusal(*arguments):
    return " ".join(running.refusal("solve", *arguments).split())


@pytest.mark.parametrize(
    ("entry", "cause", "fix"),
    [
        ("{name: A, failure_rte: 1, mttr: 1}", 'stage "A" has no key "failure_rte"', 'Did you mean "failure_rate"?'),
        ("{name: A, paralel: []}", 'no key "paralel"', 'Did you mean "parallel"?'),
        (f"{{name: A, {LAWS}, mttr: 2}}", '"mttr" is repeated', "Keep one"),
        (f"{{name: A, {LAWS}, repair_rate: 2}}", "both mttr and repair_rate", "Keep one"),
        ("{name: A, mttr: 1}", "no failure rate", "Add mtbf"),
        ("{name: A, mtbf: 1}", "no repair rate", "Add mttr"),
        ("{name: A, failure_rate: -1, mttr: 1}", "is negative", "0 or more"),
        ("{name: A, mtbf: 0, mttr: 1}", "cannot be 0", "above 0"),
        ("{name: A, mtbf: 9 fortnights, mttr: 1}", "not a known time unit", "Use min, h, d, w or y"),
        ("{name: A, mtbf: 1,200 h, mttr: 1}", "a comma has cut", '"1,200 h"'),
        (f"{{name: Pump, main, {LAWS}}}", 'no key "main"', "quotes"),
        (f"{{name: Pump #2, {LAWS}}}", '"#"', "quotes"),
        ("{name: A, mtbf:9, mttr: 1}", 'no key "mtbf:9"', "space"),
        ("{name: A, failure: 500 h, mttr: 1}", "a bare time", '"mtbf: 500 h"'),
        (f"{{{LAWS}}}", "name of this stage is missing", "Add it"),
        (f"{{name: First, {LAWS}}}", '"First" is repeated (first on line 3)', "Give each its own"),
        (f"{{name: A, {LAWS}, crew: fiters}}", 'the crew "fiters"', 'Did you mean "fitters"?'),
        (f"{{name: A, {LAWS}, spare: seals}}", 'the spare "seals"', 'List it under "spares"'),
        (f"{{name: A, {LAWS}, units: 2, needed: 3}}", "only 2 installed", "lower needed"),
        (f"{{name: A, {LAWS}, units: 1.5}}", "not a whole number", "Round it"),
        (f"{{name: A, {LAWS}, capacity: 60}}", "would be 6000%", "Write 60%"),
        (f"{{name: A, {LAWS}, failure_per: plant}}", "not a choice", "unit or stage"),
        (f"{{name: A, {LAWS}, modes: [{{name: M, mtbf: 1}}]}}", "both modes and mtbf", "Move mtbf"),
        (f"{{name: A, {LAWS}, units: [{{name: U}}, {{name: U}}]}}", 'unit "U" of stage "A" is repeated', "own name"),
        (f"{{name: A, {LAWS}, preventive: {{duration: 1}}}}", "either age or every", "Give one"),
        (f"{{name: G, parallel: [{{name: A, {LAWS}}}]}}", "has no stages", "Write it as"),
        ("{name: T, storage: 8 h}", "one after it", "Move it"),
        ("{name: U, include: plan.yaml}", "was not found", 'Did you mean "plant.yaml"?'),
        ("{name: U, include: plant.yaml}", "cycle: plant.yaml -> plant.yaml", "Remove one"),
        ("{name: U, include: {stages: []}}", "name of one file", "such as"),
        ("Pump", "must be a block of keys", "- name:"),
        (f"{{name: A, {LAWS}, units: 1e9}}", "limit of 1,000", "from 1 to"),
        ("{name: A, mtbf: 1e400, mttr: 1}", "exponent", "Check it"),
        ("{name: A, mtbf: 9 ** 9 ** 9, mttr: 1}", "overflow", "exponents"),
    ],
)
def test_a_bad_entry(write, entry, cause, fix):
    message = refusal(write(f"crews: {{fitters: 1}}\nstages:\n  - {{name: First, {LAWS}}}\n  - {entry}\n"))
    assert "plant.yaml, line 4: " in message
    assert cause in message
    assert fix in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name: X\nstage: []", 'line 2: the plant has no key "stage". Did you mean "stages"?'),
        ("name: X", 'line 1: a plant needs either "stages" or a "chain"'),
        ("new_key: 1\nformat: 2", "line 2: format: this version of onstream reads format 1"),
        ("name: X\nwhen_stopped: frozen", 'line 2: when_stopped of the plant: "frozen" is not a choice'),
        ("name: X\ncrews: {fitters: 0}", "line 2: crews.fitters.size of the plant: it cannot be 0"),
        ("parameters: {a: b, b: a}", "line 1: the parameters a -> b -> a depend on each other"),
        ("parameters:\n  a: 2 d\n  b: a d", 'line 3: parameter "b": the parameter "a" has a unit already'),
        ("chain:\n  states: {up: 1}\n  transitions: [[up, upp, 1]]", 'line 3: there is no state "upp". Did you'),
        ("chain:\n  states: {a: 1, b: 0}\n  transitions: [[a, b, -1]]", 'line 3: the rate from "a" to "b" is negative'),
        ("chain:\n  states: {a: 1, b: 0}\n  transitions: [[a, b, min(1, 2)]]", "put quotes round the rate"),
    ],
)
def test_a_bad_file(write, text, words):
    assert words in refusal(write(text))


def test_a_fault_in_an_included_file_or_a_flag_names_its_own_place(write):
    top = "stages: [{include: inner.yaml}]"
    assert "inner.yaml, line 2" in refusal(write(top, inner="stages:\n- {name: A}"))
    assert "plant.yaml -> inner.yaml -> plant.yaml" in refusal(write(top, inner="stages: [{include: plant.yaml}]"))
    path = write(top, inner=f"stages: [{{name: A, {LAWS}}}]")
    assert '--set "B.mttr": there is no stage' in refusal(path, "--set", "B.mttr=1")


def test_control_characters_do_not_reach_the_terminal(write):
    assert "\x1b" not in refusal(write('stages: [{name: "\\e[2J", "\\e[2J": 1}]'))


def many(pattern, times):
    return ", ".join(pattern.replace("#", str(number)) for number in range(times))


def _doubling_aliases():
    return "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


def _nested_trains():
    entry = f"{{name: A, {LAWS}}}"
    for level in range(11):
        entry = f"{{name: G{level}, parallel: [{{name: T{level}, stages: [{entry}]}}]}}"
    return f"stages: [{entry}]"


PAST_LIMITS = {
    "2 MB": lambda: "# " + "x" * 2_000_000,
    "60": lambda: "stages: " + "[" * 500_000,
    "300,000 values": _doubling_aliases,
    "300,000 values or 2 MB": lambda: f"a: &a {'x' * 2000}\nb: [{many('*a', 1001)}]",
    "10,000 crews": lambda: f"crews: {{{many('C#: 1', 10_001)}}}\nstages: [{{name: A, {LAWS}}}]",
    "10.": _nested_trains,
    "50,000 units": lambda: f"defaults: {{{LAWS}, units: 1000}}\nstages: [{many('{name: S#}', 51)}]",
    "50 entries": lambda: f"stages: [{{name: A, mttr: 1, modes: [{many('{name: M#, mtbf: 1}', 51)}]}}]",
    "2,000 states": lambda: f"chain: {{transitions: [], states: {{{many('S#: 1', 2001)}}}}}",
    "200 characters": lambda: f"stages: [{{name: {'x' * 201}, {LAWS}}}]",
    "2000 characters": lambda: f"stages: [{{name: A, mtbf: {'1' * 100_000}, mttr: 1}}]",
}


@pytest.mark.parametrize("limit", PAST_LIMITS)
def test_a_file_past_a_limit(write, limit):
    assert f"limit of {limit}" in refusal(write(PAST_LIMITS[limit]()))


@pytest.mark.parametrize(("copies", "limit"), [(1, "nested past the limit of 10"), (30, "limit of 10,000 entries")])
def test_includes_past_a_limit(write, copies, limit):
    depth = 12 if copies == 1 else 8
    files = {f"f{n}": f"stages: [&a {{include: f{n + 1}.yaml}}{', *a' * (copies - 1)}]" for n in range(depth)}
    files[f"f{depth}"] = f"stages: [{{name: A, {LAWS}}}]"
    assert limit in refusal(write("stages: [{include: f0.yaml}]", **files), "--set", "A.mttr=1")
