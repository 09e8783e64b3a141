"""The command where the machine is against it: nothing writable, no space, an old console, or Ctrl-C."""

import json
import os
import shutil
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from running import EXAMPLES, refusal

import onstream

FEEDING = EXAMPLES / "paper-mill/feeding.yaml"
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))"
CTRL_C_IN_A_WRITE = "import os, signal; os.fsync = lambda _: signal.raise_signal(signal.SIGINT)"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the trouble is set up as Linux does it")


def in_a_process(*arguments, trouble="", launcher=(), environment=os.environ, stdout=subprocess.PIPE):
    """Run the command, after some Python that sets up the trouble."""
    program = f"from onstream.cli.main import main\n{trouble}\nmain()"
    command = [*launcher, sys.executable, "-B", "-c", program, *arguments]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=environment, text=True, check=False)


@pytest.fixture
def locked_out(tmp_path):
    """Run the command from a copy of the package, and with a home, in which it may not write."""
    if os.geteuid() == 0 and not shutil.which("setpriv"):
        pytest.skip("root may write anywhere, and there is no setpriv to give up that right")
    launcher = [] if os.geteuid() else ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    locked = tmp_path / "locked"
    shutil.copytree(Path(onstream.__file__).parent, locked / "onstream", ignore=shutil.ignore_patterns("__pycache__"))
    for path in (locked, *locked.rglob("*")):
        path.chmod(0o555)
    environment = {"PYTHONPATH": str(locked), "HOME": str(locked), "PATH": os.environ["PATH"], "LANG": "C.UTF-8"}
    yield lambda *arguments: in_a_process(*arguments, launcher=launcher, environment=environment)
    for path in (locked, *locked.rglob("*")):
        path.chmod(0o755)


@on_linux
def test_a_read_only_install_and_home(locked_out, tmp_path):
    refused = locked_out("solve", FEEDING, "-o", tmp_path / "locked/out.txt")
    assert (refused.returncode, "Permission denied" in refused.stderr) == (2, True)

    assert locked_out("new", "alumina", tmp_path / "mine").returncode == 0
    assert all(path.stat().st_mode & 0o200 for path in (tmp_path / "mine").iterdir())

    done = locked_out("fit", tmp_path / "mine/pump-runs.csv", "--json", "-o", tmp_path / "fit.png")
    assert json.loads(done.stdout)
    assert all(line.startswith(("Warning: ", "Wrote ")) for line in done.stderr.splitlines()), done.stderr
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@on_linux
@pytest.mark.parametrize("name", ["out.json", "out.xlsx"])
def test_a_full_disk_leaves_the_old_file(name, tmp_path):
    (tmp_path / name).write_text("old")
    done = in_a_process("solve", FEEDING, "-o", tmp_path / name, trouble=FULL_DISK)
    assert done.returncode == 2
    assert done.stderr.startswith(f"Error: {tmp_path / name}: the file cannot be written")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "old")]


@on_linux
def test_a_full_disk_under_standard_output():
    with Path("/dev/full").open("w") as full:
        done = in_a_process("solve", FEEDING, "--json", stdout=full)
    assert done.returncode == 2
    assert done.stderr == "Error: standard output: it cannot be written (No space left on device). Send it elsewhere.\n"


def test_ctrl_c_during_a_write_leaves_the_old_file(tmp_path):
    (tmp_path / "out.txt").write_text("old")
    done = in_a_process("solve", FEEDING, "-o", tmp_path / "out.txt", trouble=CTRL_C_IN_A_WRITE)
    assert (done.returncode, done.stderr.strip()) == (130, "Stopped.")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.txt", "old")]


@pytest.mark.parametrize(
    ("words", "status", "shown"),
    [
        (["simulate", "--help"], 0, "--precision"),
        (["solve", FEEDING, "--set", "name=Mühle 泵", "--json"], 0, json.dumps("Mühle 泵")),
        (["solve", FEEDING, "--set", "Kühler.mttr=1"], 2, "K?hler"),
    ],
    ids=["help", "json", "refusal"],
)
def test_a_console_that_has_only_ascii(words, status, shown):
    done = in_a_process(*words, environment=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == status
    assert shown in done.stdout + done.stderr


def workbook_of_size(path, stated):
    """A log whose sheet says in the archive's directory that it unpacks to so many bytes."""
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().write_column(0, 0, ["time", *range(1, 200)])
    with zipfile.ZipFile(path) as archive:
        member = archive.getinfo("xl/worksheets/sheet1.xml")
    sizes = [struct.pack("<III", member.CRC, member.compress_size, size) for size in (member.file_size, stated)]
    path.write_bytes(path.read_bytes().replace(*sizes))
    return path


@pytest.mark.parametrize("command", ["log", "fit", "solve"])
def test_a_workbook_that_unpacks_to_gigabytes_is_refused_unread(command, tmp_path):
    assert "unpacks to more than the limit" in refusal(command, workbook_of_size(tmp_path / "t.xlsx", 4_000_000_000))


def test_a_workbook_that_understates_its_size_is_refused(tmp_path):
    assert "cannot be read" in refusal("fit", workbook_of_size(tmp_path / "t.xlsx", 500))
