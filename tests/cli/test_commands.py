"""The commands as a user meets them."""

import json
import os
import subprocess
import sys

import pytest
from running import EXAMPLES, answer, refusal, run

FEEDING = EXAMPLES / "paper-mill/feeding.yaml"
QUESTIONS = [
    ["solve", "--at", "1,2,4,8,1d"],
    ["simulate", "--runs", "20"],
    ["sweep", "--points", "2"],
    ["sweep", "--vary", "Blower.mttr=2..8"],
    ["sweep", "--vary", "Blower.mttr=2,8", "--vary", "when_stopped=run,idle"],
    ["target", "--availability", "95%"],
    ["compare", "--with", "Blower.mttr=5 h; Blower.units=2"],
    ["diagram"],
    ["diagram", "--kind", "states"],
    ["report"],
]


@pytest.mark.parametrize("question", QUESTIONS, ids=" ".join)
def test_each_question_has_each_output(question, tmp_path):
    paths = [tmp_path / f"out.{suffix}" for suffix in ("json", "html", "xlsx", "csv", "svg", "txt")]
    printed = answer(*question, FEEDING, *(word for path in paths for word in ("-o", path)))
    assert json.loads(paths[0].read_text()) == printed
    assert all(path.stat().st_size for path in paths)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve --at -1", "--at"),
        ("solve --at soon", "--at"),
        ("solve --measure prodution", 'Did you mean "production"?'),
        ("solve --measure meets_demand", "--demand"),
        ("solve --demand 120%", "--demand"),
        ("solve --demand nan", "--demand"),
        ("solve --method markov --horizon 1y", "--at"),
        ("solve --set Blower", "KEY=VALUE"),
        ("solve --set Blowr.mttr=1", 'Did you mean "Blower"?'),
        ("solve --set Blower.mttr=1 --set Blower.mttr=2", "twice"),
        ("solve --colour", "--colour"),
        ("solve -o out.pdf", "print it to PDF"),
        ("solve -o out.xyz", ".html"),
        ("solve -o nowhere/out.html", "folder"),
        ("simulate --runs 1", "--runs"),
        ("simulate --runs 9 --precision 1%", "either"),
        ("simulate --seed -1", "--seed"),
        ("simulate --jobs 0", "--jobs"),
        ("sweep --vary Blower.mttr=", "needs values"),
        ("sweep --vary Blower.mttr=1h..2d", "one unit"),
        ("sweep --vary Blower.mttr=1,-2", "Blower.mttr=-2"),
        ("sweep --vary a=1 --vary b=1 --vary c=1", "one or two"),
        ("sweep --range Blower.units=1..2", "--range"),
        ("sweep --range Blower.mttr=3..2", "low..high"),
        ("sweep --span 100%", "--span"),
        ("sweep --points 1", "--points"),
        ("target", "--availability"),
        ("target --availability 93", "93%"),
        ("target --availability 100%", "below"),
        ("compare", "--with"),
        ("diagram --kind state", 'Did you mean "states"?'),
        ("diagram --kind prism -o out.png", "no picture"),
    ],
)
def test_bad_flags_are_refused_with_a_fix(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in refusal(*words.split(), FEEDING)
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_overwritten(tmp_path):
    table = tmp_path / "plant.csv"
    table.write_text("name,mtbf,mttr\nPump,90,10\n")
    assert "overwritten" in refusal("solve", table, "-o", table)
    assert answer("solve", table)["availability"] == pytest.approx(0.9)


def test_a_simulated_log_never_overwrites_an_included_table(tmp_path):
    table, plant = tmp_path / "pumps.csv", tmp_path / "plant.yaml"
    table.write_text("name,mtbf,mttr\nPump,90,10\n")
    plant.write_text("stages: [{include: pumps.csv}]")
    assert "overwritten" in refusal("simulate", plant, "--runs", "2", "--log", table)


@pytest.mark.parametrize("name", ["=P1", "=A1+B2=P.3", "Pump n=2"])
def test_a_name_may_hold_an_equals_sign(name, tmp_path):
    plant = tmp_path / "plant.yaml"
    plant.write_text(f"stages: [{{name: '{name}', mtbf: 90, mttr: 10}}]")
    result = answer("solve", plant, "--set", f"{name}.mttr=30 h", "--set", "name=a=b")
    assert (result["name"], result["availability"]) == ("a=b", pytest.approx(0.75))
    assert answer("sweep", plant, "--vary", f"{name}.mttr=10,30")["availability"] == pytest.approx([0.9, 0.75])


def test_a_warning_stands_on_standard_error_and_in_the_result(tmp_path):
    (tmp_path / "plant.yaml").write_text("stages: [{name: Pumps, units: 2, mtbf: 90, mttr: 10}]")
    done = run("solve", tmp_path / "plant.yaml", "--json")
    assert done.err == f"Warning: {json.loads(done.out)['warnings'][0]}\n"


def in_a_process(*arguments, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "onstream", *arguments]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, check=False)


def test_a_console_that_is_not_utf8():
    done = in_a_process("diagram", FEEDING, "--kind", "equations", "--set", "name=Mühle 泵", PYTHONIOENCODING="cp1252")
    assert done.returncode == 0
    assert done.stdout.decode("cp1252").startswith("Mühle ? has 7 states")
    assert b"mu1 P(S1) = lambda1 P(S0)" in done.stdout


def test_a_closed_pipe_ends_quietly_and_loses_no_file(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    done = in_a_process("solve", FEEDING, "-o", tmp_path / "out.txt", stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr.decode().strip()) == (0, f"Wrote {tmp_path / 'out.txt'}")


def test_a_closed_form_loads_no_heavy_library():
    done = in_a_process("solve", EXAMPLES / "paper-mill/mill.yaml", PYTHONPROFILEIMPORTTIME="1")
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.decode().splitlines()}
    assert done.returncode == 0
    assert "numpy" in loaded
    assert not loaded & {"numba", "scipy", "pandas", "vl_convert", "contourpy", "jinja2", "xlsxwriter", "rich"}
