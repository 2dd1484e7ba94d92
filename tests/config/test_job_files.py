"""`mlrun monday.yaml`."""

import shutil
from pathlib import Path

import pytest

from tests.helpers import ROOT, copy_study, stored_config, write

BRIEF = "termination.iterations=2"
DAY = "instance: orders.csv\ninput.vehicles: vans.csv\ntermination.iterations: 2\n"


@pytest.fixture(autouse=True)
def study(empty_folder):
    copy_study("desk")
    write("orders.csv", "not the table that the job means")


@pytest.mark.lowest
@pytest.mark.parametrize(
    ("folder", "job"), [(".", "desk/monday.yaml"), ("desk", "monday.yaml"), ("desk/conf", "../monday.yaml")]
)
def test_it_works_from_any_folder(command, monkeypatch, folder, job):
    monkeypatch.chdir(folder)
    result = command(job, "seed=3", BRIEF).result
    assert (result["problem"], result["seed"], result["conventions"]["driving"]) == ("fleet", 3, 0.5)
    assert sorted(one["id"] for one in result["solutions"][0]["vehicles"]) == ["Van 1", "Van 2"]


@pytest.mark.parametrize(
    ("now", "minutes"), [("11:30", 210), ("09:30", 90), ("9:30", 90), ("'11:30'", 210), ("90", 90)]
)
def test_a_day_is_planned_again_with_clock_times(command, now, minutes):
    write("desk/morning.yaml", DAY + "output: plans/morning\nstart: 8:00")
    write(
        "desk/later.yaml",
        DAY + f"initial: plans/morning\nnow: {now}\noutput: plans/${{instance_name}}\ninstance_name: b",
    )
    assert command("desk/morning.yaml").code == 0
    assert command("desk/later.yaml").result["solutions"][0]["now"] == minutes
    assert Path(stored_config("desk/plans/b")["initial"]).is_absolute()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_stays_as_it_is_written(command, encoding):
    write("desk/año.csv", "No,x,y\n1,0,1\n007,0,0\n7,5,5\n")
    text = "instance: año.csv\r\ninput:\r\n  depot: 007\r\n  columns: {id: No}\r\nproblem: mlp\r\nseed: 1e1\r\n"
    write("desk/job.yml", text.encode(encoding))
    result = command("desk/job.yml", BRIEF).result
    assert (result["conventions"]["depot"], result["seed"]) == ("007", 10)


def test_words_go_on_top(command):
    write("job.yaml", "instance: towns12\nalgo: {name: ga, population: 9}\ncrossover: ox\ntermination: {iterations: 2}")
    command("job.yaml", "algo.population=8", "output=a")
    assert (stored_config("a")["algo"]["population"], stored_config("a")["crossover"]["name"]) == (8, "ox")
    assert command("job.yaml", "algo=ils").result["algo"] == "ils"
    assert command("job.yaml", "task=evaluate", "solution=a").code == 0
    run = command("desk/monday.yaml", "problem=mldp", BRIEF)
    assert "desk/monday.yaml, line 6: problem.driving is not a key of problem=mldp" in run.err
    assert command("desk/monday.yaml", "problem=mldp", "~problem.driving", BRIEF).code == 0


def test_another_termination_replaces_its_limits_and_its_params_sweep(command):
    write("job.yaml", "termination: {seconds: 9}\nhydra.sweeper.params: {seed: '1,2'}")
    jobs = command("job.yaml", "termination=iterations", BRIEF).result["jobs"]
    assert [stored_config(job["folder"])["termination"]["seconds"] for job in jobs] == [None, None]


def test_it_is_swept(command):
    for name in ("towns12", "towns30"):
        shutil.copy(ROOT / "instances" / f"{name}.atsp", "desk")
    write("desk/grid.yaml", "instance: '*.atsp'\nalgo: ils,ga\nalgo.population: 5\nseed: range(2)\noutput: grid")
    run = command("-m", "desk/grid.yaml", BRIEF)
    assert (run.result["folder"], len(run.result["jobs"])) == ("desk/grid", 8)
    assert "desk/grid.yaml, line 2: algo=ils,ga gives several values. Add -m" in command("desk/grid.yaml").err
    jobs = command("-m", "desk/monday.yaml", "problem.driving=0,1", BRIEF).result["jobs"]
    assert [job["settings"] for job in jobs] == [{"problem.driving": 0}, {"problem.driving": 1}]


def test_a_runs_configuration_is_a_job_file(command):
    shutil.copy("desk/orders.csv", "desk/${x}.csv")
    first = command("instance=desk/${x}.csv", "input.vehicles=desk/vans.csv", BRIEF, "output=run").result
    assert command("run/config.yaml").result["solutions"] == first["solutions"]
    assert len(command("-m", "run/config.yaml", "seed=1,2").result["jobs"]) == 2
    shutil.copy(ROOT / "tests/stored/format1/ga0/config.yaml", "copied.yaml")
    copied = command("copied.yaml", "output=copy").result["solutions"]
    assert copied == command("--repeat", str(ROOT / "tests/stored/format1/ga0")).result["solutions"]


def test_it_chooses_an_option_of_a_folder(command):
    write("job.yaml", "algo: kicks\nalgo.moved: 1\ninstance: towns12")
    assert command("job.yaml", "-cd", "desk/conf", BRIEF).result["algo"] == "kicks"
    assert "job.yaml, line 1: algo=kicks is not an option" in command("job.yaml").err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nsead: 2", "job.yaml, line 2: sead is not a key. Did you mean seed?"),
        ("input:\n  vehicle: a.csv", "job.yaml, line 2: input.vehicle is not a key"),
        ("problem:\n  name: fleet\n  driving: lots", "job.yaml, line 3: problem.driving=lots is not valid"),
        ("problem: fleet\nproblem.max_wait: 1:30", "line 2: problem.max_wait=1:30 is not valid"),
        ("seed: 1\nseed: 2", "line 2: seed stands twice"),
        ("problem: {driving: 1}\nproblem.driving: 2", "line 2: problem.driving stands twice"),
        ("problem:\ndriving: 1", "line 1: problem is empty. Indent"),
        ("seed:1", "holds no keys"),
        ("seed: 1\n  instance: a", "job.yaml, line 2: this is not valid YAML"),
        ('instance: "C:\\Users\\me.csv"', "'single quotes'"),
        ("seed: !!python/object/apply:os.getpid []", "job.yaml, line 1: this is not valid YAML"),
        ("a: &a {b: *a}", "job.yaml cannot be read"),
        ("instance: lost.csv", "lost.csv does not exist"),
        ("defaults: [config]", "--config-name job"),
        ("hydra: {searchpath: [desk/conf]}", "a job file cannot set hydra.searchpath"),
        ("hydra.launcher.setup: [ls]", "a job file cannot set hydra.launcher.setup"),
        ("problem: [fleet]", "is not an option"),
        ("termination: 5", "termination=5 is not an option"),
        ("input: orders.csv", "job.yaml, line 1: input is not a key"),
    ],
)
def test_a_mistake_names_its_line(command, text, message):
    run = command(write("job.yaml", text))
    assert (run.code, run.err.count("\n"), message in run.err) == (2, 1, True), run.err


def test_one_that_is_missing_or_one_too_many(command):
    assert "The job file lost.yaml does not exist" in command("lost.yaml").err
    assert "second job file" in command("desk/monday.yaml", "desk/monday.yaml").err
