"""Every value of ours in docs/validation.md, from the packaged examples."""

from pathlib import Path

import pytest
import yaml
from oracle import Oracle

import onstream

EXAMPLES = Path(onstream.__file__).parent / "examples"
PAGE = (Path(__file__).parents[1] / "docs" / "validation.md").read_text(encoding="utf-8")


def table(heading):
    section = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0]
    lines = [line.strip("|") for line in section.splitlines() if line.startswith("|")]
    header, _, *rows = ([cell.strip(" `") for cell in line.split("|")] for line in lines)
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_page_lists_every_published_example():
    files = [*EXAMPLES.glob("paper-mill/*.yaml"), *EXAMPLES.glob("power-station/*.yaml")]
    plants = {file for file in files if yaml.safe_load(file.read_text(encoding="utf-8")).keys() & {"stages", "chain"}}
    assert {EXAMPLES / row["File"] for row in table("Availability")} == plants


@pytest.mark.parametrize("row", table("Availability"), ids=lambda row: row["System"])
def test_availability(row):
    plant = onstream.load(EXAMPLES / row["File"])
    chosen, chain = (onstream.solve(plant, method=method, priorities=False) for method in ("auto", "markov"))
    assert (f"{chain.states:,}", f"{chain.availability:.6f}") == (row["States"], row["Ours"])
    assert chosen.method == ("markov" if row["System"] == "Ash handling" else "closed form")
    assert chosen.availability == pytest.approx(chain.availability, rel=1e-11)


@pytest.mark.parametrize("row", table("Priorities"), ids=lambda row: row["Stage"])
def test_priorities(row):
    names = [priority.name for priority in onstream.solve(onstream.load(EXAMPLES / row["File"])).priorities]
    assert f"{names.index(row['Stage']) + 1} of {len(names)}" == row["Our place"]


def test_the_oracle_gives_the_published_value_for_screening():
    rates = [(0.003, 0.35, 1), (0.008, 0.2, 1), (0.006, 0.55, 3), (0.004, 0.7, 3)]
    stages = [
        {"name": n, "failure_rate": failure, "repair_rate": repair, "units": units}
        | {"running": min(units, 2), "needed": min(units, 2), "repairers": 1, "failure_per": "stage"}
        for n, (failure, repair, units) in enumerate(rates)
    ]
    assert round(1 - Oracle({"when_stopped": "freeze", "stages": stages}).shortfall("availability"), 4) == 0.9535
