import csv
import os
import pty
import shlex
import signal
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from mlrun.problems import PROBLEMS
from tests.helpers import ROOT, start_command, write

GA = ("problem=mlpdp", "algo=ga")
BRIEF = "termination.iterations=5"
STOPS = "id,x,y,demand\nhome,0,0,0\n=1+1,3,4,5\n$x^$,6,8,-5\n"


def test_a_run_writes_its_folder_and_a_summary(command):
    run = command(*GA, BRIEF, "tracking=none", "output=run", quick=False)
    assert run.code == 0
    assert {path.name for path in Path("run").iterdir()} == {
        *("result.json", "config.yaml", "routes.csv", "progress.csv", "route.png", "report.html", "routes.xlsx")
    }
    for phrase in ("Latency", "Average wait", "arrival", "the iteration limit", "Files         run"):
        assert phrase in run.out
    assert "iteration 0" in run.err


def test_result_has_the_documented_fields(command):
    result = command(*GA, BRIEF).result
    assert {key: result[key] for key in ("format", "problem", "algo", "seed", "status", "iterations", "run_id")} == {
        **{"format": 1, "problem": "mlpdp", "algo": "ga", "seed": 0},
        **{"status": "feasible", "iterations": 5, "run_id": None},
    }
    assert sorted(result["solutions"][0]["routes"][0], key=int) == [str(stop) for stop in range(1, 31)]
    assert 0 < result["seconds"]["to_best"] <= result["seconds"]["search"]
    assert result["conventions"]["loading"] == "lifo"


@pytest.mark.parametrize(
    ("arguments", "stopped_by"),
    [
        ("termination=time termination.seconds=0.05", "time"),
        ("termination=iterations termination.iterations=1e1", "iterations"),
        ("termination=stall termination.stall=3", "stall"),
        ("termination=target termination.target=9000", "target"),
        ("termination.target=1 termination.iterations=3", "iterations"),
    ],
)
def test_termination(command, arguments, stopped_by):
    assert command(*GA, *arguments.split()).result["stopped_by"] == stopped_by


def test_a_stored_run_repeats_and_its_files_evaluate(command):
    first = command(*GA, "crossover=ox", "seed=3", "problem.loading=fifo", BRIEF, "output=run").result
    assert command("--repeat", "run").result["solutions"] == first["solutions"]
    assert command("--repeat", "run", "seed=4").result["solutions"] != first["solutions"]
    for source in ("run", "run/result.json", "run/routes.csv", ",".join(first["solutions"][0]["routes"][0])):
        priced = command("task=evaluate", "problem=mlpdp", "problem.loading=fifo", f"solution={source}")
        assert (priced.code, priced.result["solutions"]) == (0, first["solutions"])


def test_users_text_stays_text(command):
    path = write("día (1), ${x}=.csv", STOPS)
    assert command(*GA, f"instance={path}", BRIEF, "output=run", "report=true").code == 0
    with Path("run/routes.csv").open() as file:
        assert [row["id"] for row in csv.DictReader(file)] == ["'=1+1", "$x^$"]
    priced = command("task=evaluate", "problem=mlpdp", f"instance={path}", "solution=run/routes.csv")
    assert priced.result["solutions"][0]["objectives"] == {"latency": 5, "distance": 20}
    write("bell.csv", STOPS.replace("$x^$", "\x1b[2J"))
    assert "\x1b" not in command(*GA, "instance=bell.csv", BRIEF, "print=summary").out


def test_an_infeasible_route_exits_1(command):
    run = command("task=evaluate", "problem=mlpdp", f"instance={write('s.csv', STOPS)}", "solution=$x^$ =1+1")
    assert (run.code, run.result["solutions"], run.result["least_violating"]["violation"]) == (1, [], 5)
    assert "$x^$ the vehicle is 5 short" in run.result["reason"]


def test_an_amount_above_the_capacity_is_infeasible(command):
    run = command(*GA, f"instance={write('s.csv', STOPS)}", "problem.capacity=4")
    assert (run.code, run.result["status"]) == (1, "infeasible")
    assert "Stop =1+1 supplies 5" in run.result["reason"]


def test_no_feasible_route_found_is_unknown(command):
    write("s.csv", "id,x,y,demand\nd,0,0,0\na,1,0,3\nb,2,0,3\nc,3,0,-2\ne,4,0,-2\nf,5,0,-2\n")
    run = command(*GA, "instance=s.csv", "problem.capacity=3", BRIEF)
    assert (run.code, run.result["status"], run.result["solutions"]) == (1, "unknown", [])
    assert run.result["least_violating"]["violation"] == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("instance=lost.csv", "lost.csv does not exist"),
        ("instance=short.csv", "need 2 more than the pickups supply"),
        ("instance=plain.csv", "a delivery a negative one"),
        ("instance=loaded.csv", "starts empty"),
        ("crossover=eax", "Did you mean eac?"),
        ("sead=1", "Did you mean seed?"),
        ("capacity=3", "Did you mean problem.capacity?"),
        ("algo.populaton=3", "Did you mean algo.population?"),
        ("algo.population=1", "2 to 20000"),
        ("seed=-1", "0 or more"),
        ("seed=1.5", "a whole number"),
        ("seed=1,2", "several values"),
        ("report=maybe", "true or false"),
        ("termination.seconds=nan", "above 0"),
        ("termination=target", "termination.target"),
        ("termination=time termination.seconds=null", "no limit"),
        ("problem.loading=filo", "lifo, fifo"),
        ("input.speed=30", "input.length_unit"),
        ("input.depot=nowhere", "no stop"),
        ("tracking=server", "tracking.uri"),
        ("solution=a.json", "task=solve would ignore solution"),
        ("task=evaluate", "would ignore algo"),
        ("output=plain.csv/run", "cannot be written"),
        ("plain.csv", "instance=plain.csv"),
    ],
)
def test_a_mistake_gets_one_message(command, arguments, message):
    write("short.csv", STOPS.replace("-5", "-7"))
    write("plain.csv", STOPS.replace("-5", "5"))
    write("loaded.csv", STOPS.replace("0,0,0", "0,0,1"))
    run = command(*GA, *arguments.split())
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err
    assert not Path("outputs").exists()


def test_a_result_is_not_overwritten(command):
    command(*GA, BRIEF, "output=run")
    before = Path("run/result.json").read_text()
    assert command(*GA, BRIEF, "output=run", "seed=1").code == 2
    assert Path("run/result.json").read_text() == before


def test_a_false_claim_is_caught_before_anything_is_written(command, monkeypatch):
    honest = PROBLEMS["mlpdp"].algorithms["ga"]

    def boast(*arguments):
        return [replace(found, objectives={"latency": 1.0}) for found in honest.solve(*arguments)]

    monkeypatch.setitem(PROBLEMS["mlpdp"].algorithms, "ga", replace(honest, solve=boast))
    run = command(*GA, BRIEF)
    assert (run.code, list(Path("outputs").iterdir())) == (3, [])
    assert "claimed latency 1.0" in run.err


def test_bundled_instances_are_what_the_generator_makes(command):
    def content(path):  # a workbook's bytes hold the time of saving
        is_workbook = path.suffix == ".xlsx"
        return [list(sheet.values) for sheet in openpyxl.load_workbook(path)] if is_workbook else path.read_text()

    lines = (ROOT / "instances" / "make.sh").read_text().splitlines()
    recipes = [shlex.split(line)[1:] for line in lines if line.startswith("generate ")]
    assert recipes
    for name, *arguments in recipes:
        assert command("task=generate", f"output={name}", *arguments).code == 0
        assert content(Path(name)) == content(ROOT / "instances" / name)
        assert command("task=generate", f"output={name}", *arguments).code == 2


def test_help(command):
    run = command("--help")
    assert run.code == 0
    assert "cx, eac, ox, pmx" in run.out


def test_a_terminal_is_told_once_how_the_file_was_read():
    screen, terminal = pty.openpty()
    arguments = (*GA, "termination.iterations=1", "tracking=none", "report=false")
    process = start_command(*arguments, stdout=terminal, stderr=terminal)
    os.close(terminal)
    shown = b""
    while b"Files" not in shown:
        shown += os.read(screen, 4096)
    assert (process.wait(timeout=30), shown.count(b"The depot is")) == (0, 1)
    os.close(screen)


def test_a_terminal_gets_one_live_line_and_ctrl_c_saves():
    screen, terminal = pty.openpty()
    arguments = (*GA, "termination.seconds=100", "tracking=none", "report=false", "output=run")
    process = start_command(*arguments, stderr=terminal, env=os.environ | {"TERM": "xterm", "COLUMNS": "120"})
    os.close(terminal)
    shown = b""
    while shown.count(b"Ctrl-C stops") < 3:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    out, _ = process.communicate(timeout=30)
    os.close(screen)
    assert b"\x1b[2K" in shown
    assert process.returncode == 130
    assert "an interrupt" in out
    assert '"status": "feasible"' in Path("run/result.json").read_text()
