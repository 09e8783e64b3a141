"""The diagrams say what the plant is."""

import re
from xml.etree import ElementTree

import pytest
from running import EXAMPLES, run

import onstream

FILES = ["paper-mill/feeding.yaml", "paper-mill/digester.yaml", "starter/plant.yaml", "power-station/ash-handling.yaml"]


@pytest.mark.parametrize("file", FILES)
def test_the_printed_equations_hold_at_the_shares(file):
    result = onstream.diagram(onstream.load(EXAMPLES / file), "equations")
    shares = {state.name: state.share for state in result.states}
    values = {symbol.name: symbol.value for symbol in result.symbols}

    def rate(text):
        count, name = re.fullmatch(r"(\d*)(.*)", text).groups()
        return int(count or 1) * values[name] if name in values else float(text)

    def flow(side):
        terms = re.findall(r"(?:\(([^()]+)\)|(\S+)) P\((\w+)\)", side)
        return sum(sum(map(rate, (rates or one).split(" + "))) * shares[state] for rates, one, state in terms)

    lines = repr(onstream.show(result)).splitlines()[2 : 2 + len(shares)]
    for leaving, entering in (line.split(" = ") for line in lines):
        assert flow(leaving) == pytest.approx(flow(entering), rel=1e-8, abs=0)
        assert flow(leaving) > 0
    assert sum(shares.values()) == pytest.approx(1)


@pytest.mark.parametrize("file", FILES)
def test_the_graph_has_each_transition_the_right_way_round(file, tmp_path):
    result = onstream.diagram(onstream.load(EXAMPLES / file), "states")
    onstream.save(result, tmp_path / "states.dot")
    drawn = set()
    for tail, head, label, way in re.findall(
        r's(\d+) -> s(\d+) \[label="(.*?)"(?:, dir=(\w+))?', (tmp_path / "states.dot").read_text("utf-8")
    ):
        onward, back = (int(tail), int(head)), (int(head), int(tail))
        ways = {"": [onward], "back": [back], "both": [onward, back]}[way]
        drawn |= set(zip(ways, re.split(r" \| |\\n", label), strict=True))
    assert drawn == {((move.source, move.target), move.symbol) for move in result.transitions}


def test_latex_for_one_machine(tmp_path):
    plant = onstream.load({"stages": [{"name": "Pump", "mtbf": 100, "mttr": 10}]})
    onstream.save(onstream.diagram(plant, "equations"), tmp_path / "balance.tex")
    assert r"\lambda_{1} P_{\text{S0}} &= \mu_{1} P_{\text{S1}}" in (tmp_path / "balance.tex").read_text("utf-8")


@pytest.mark.parametrize(("suffix", "word"), [("dot", "digraph"), ("tex", "align"), ("prism", "ctmc")])
def test_a_suffix_chooses_the_kind(suffix, word, tmp_path):
    assert run("diagram", EXAMPLES / FILES[0], "-o", tmp_path / f"out.{suffix}").status == 0
    assert word in (tmp_path / f"out.{suffix}").read_text("utf-8")


def test_blocks_carry_the_whole_loss():
    plant = onstream.load(EXAMPLES / "starter/plant.yaml")
    lost = sum(block.lost_production for block in onstream.diagram(plant).blocks)
    assert lost == pytest.approx(1 - onstream.solve(plant).production)


def test_a_long_line_draws_its_worst_stages_and_counts_the_rest(tmp_path):
    plant = onstream.load({"stages": [{"name": f"S{n}", "mtbf": 1000 + n, "mttr": 1} for n in range(100)]})
    onstream.save(onstream.diagram(plant), tmp_path / "blocks.svg")
    texts = set(ElementTree.parse(tmp_path / "blocks.svg").getroot().itertext())
    assert {"S0", "S19", "80 stages"} <= texts
    assert "S20" not in texts
