"""Every packaged example, damaged at random: the only outcomes are an answer in valid JSON, or a clear refusal.

For a longer hunt, set FUZZ_ROUNDS and FUZZ_SEED.
"""

import copy
import csv
import io
import json
import os
import random
import shutil

import pytest
import yaml
from running import EXAMPLES, run

ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", "6")), os.environ.get("FUZZ_SEED", "1")
FILES = sorted(path.relative_to(EXAMPLES).as_posix() for path in EXAMPLES.glob("*/*") if path.suffix != ".md")
# Each file's command. A table that a job names is reached through that job, and any other YAML file is a plant.
COMMANDS = {
    "evaporator.yaml": "clean evaporator.yaml",
    "heater-plugging.csv": "clean heaters.yaml",
    "heater-readings.csv": "clean heaters.yaml",
    "heater-train.yaml": "clean heater-train.yaml",
    "heaters.yaml": "clean heaters.yaml",
    "overhaul-jobs.csv": "schedule overhauls.yaml --time-limit 0.2",
    "overhauls.yaml": "schedule overhauls.yaml --time-limit 0.2",
    "pump-log-timed.csv": "trend pump-log-timed.csv",
    "pump-log.csv": "log pump-log.csv",
    "pump-replacement.yaml": "replace pump-replacement.yaml",
    "pump-runs-grouped.csv": "fit pump-runs-grouped.csv",
    "pump-runs.csv": "fit pump-runs.csv",
    "budget.yaml": "allocate budget.yaml",
    "steam-handling-ratings.csv": "fmea steam-handling.yaml",
    "steam-handling.yaml": "fmea steam-handling.yaml",
    "upgrades.yaml": "invest upgrades.yaml",
    "crew.yaml": "staff crew.yaml",
    "overspeed-trip.yaml": "inspect overspeed-trip.yaml",
    "pump-seals.yaml": "stock pump-seals.yaml",
    "study.yaml": "report study.yaml",
}
PLANT_COMMANDS = ["solve", "solve --at 8,800", "sweep --points 2", "target --availability 95%", "diagram"]
PLANT_COMMANDS += ["simulate --runs 4 --horizon 1y", "compare --with when_stopped=run"]
EXTREMES = ["0", "1e-30", "1e30"]
RETYPED = ["", "many", "true", "2020-01-31", "50%", "3 h", "1.5"]


def slots(node):
    """Each place that holds a value, as its holder and its key or index."""
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if not isinstance(node[key], str):
            yield from slots(node[key])


def damage(tree, chance, nested):
    """Change one value in place, and say how."""
    holder, key = chance.choice(list(slots(tree)))
    old = holder[key]
    if chance.random() < 0.15:
        del holder[key]
        return f"{key}: {old} dropped"
    if isinstance(holder, list) and chance.random() < 0.15:
        holder.insert(key, copy.deepcopy(old))
        return f"{key}: {old} repeated"
    if isinstance(old, str):
        unit = old.lstrip("0123456789.")
        others = [f"-{old}", *EXTREMES, *(number + unit for number in EXTREMES), chance.choice(RETYPED)]
        holder[key] = chance.choice(others + [chance.choice([[old], {old: old}])] * nested)
    else:
        reshaped = list(old.values()) if isinstance(old, dict) else old[:1]
        holder[key] = chance.choice([reshaped, type(old)(), *([[old], "", "1"] if nested else [])])
    return f"{key}: {old} became {holder[key]!r}"


def damaged(path, chance):
    """The file's text with one fault, and what that is."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".csv":
        rows, written = list(csv.reader(text.splitlines())), io.StringIO()
        top = rows[: chance.choice([2, len(rows)])]  # or the header would seldom be hit
        rest, fault = rows[len(top) :], damage(top, chance, nested=False)
        csv.writer(written, lineterminator="\n").writerows(top + rest)
        return written.getvalue(), fault
    tree = yaml.load(text, yaml.BaseLoader)
    if "analyses" in tree:  # one of a study's analyses is work enough
        tree["analyses"] = [chance.choice([entry for entry in tree["analyses"] if entry["run"] != "schedule"])]
    fault = damage(tree, chance, nested=True)
    return yaml.safe_dump(tree, sort_keys=False), fault


def check(words):
    done = run(*words, "--json")
    assert done.status in (0, 2)
    if done.status == 0:
        assert json.loads(done.out, parse_constant=pytest.fail)
    else:
        message = done.err.strip().splitlines()[-1]
        assert message.startswith("Error: ")
        assert message.endswith((".", "?"))
        assert any(place in message for place in (".yaml", ".csv", "setting ", "--", "no such file")), message


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_example_is_answered_or_refused(name, tmp_path, monkeypatch):
    original, chance = EXAMPLES / name, random.Random(f"{SEED} {name}")
    monkeypatch.chdir(shutil.copytree(original.parent, tmp_path / "study"))
    for _ in range(ROUNDS):
        text, fault = damaged(original, chance)
        (tmp_path / "study" / original.name).write_text(text, encoding="utf-8")
        command = COMMANDS.get(original.name) or f"{chance.choice(PLANT_COMMANDS)} {original.name}"
        print(f"onstream {command}, after {fault}")  # shown if the check fails
        check(command.split())
