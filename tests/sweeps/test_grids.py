import json
import signal
from dataclasses import replace
from pathlib import Path

import pytest

from mlrun.config.arguments import read_command
from mlrun.model.bundled import CONF
from mlrun.problems import PROBLEMS
from mlrun.sweeps.outcomes import outcome_of
from mlrun.sweeps.plan import settings_of_grids
from mlrun.sweeps.request import read_request
from tests.helpers import DATA, needs_data, runs_in, start_command, store, wait_for, write

GA = ("-m", "problem=mlpdp", "algo=ga", "termination.iterations=3")
STOPS = "id,x,y\nd,0,0\na,1,0\nb,0,2\nc,3,3\n"


def settings_of(run):
    return [job["settings"] for job in run.result["jobs"]]


def test_a_job_equals_the_single_run(command):
    sweep = command("crossover=eac,ox", *GA, "seed=range(2)")
    assert settings_of(sweep) == [{"crossover": name, "seed": seed} for name in ("eac", "ox") for seed in (0, 1)]
    last = sweep.result["jobs"][-1]["folder"]
    stored = json.loads(Path(last, "result.json").read_text())
    assert stored["solutions"] == command(*GA[1:], "crossover=ox", "seed=1").result["solutions"]
    assert stored["solutions"] == command("--repeat", last).result["solutions"]


def test_keys_that_do_not_apply_are_dropped_and_equal_jobs_run_once(command):
    run = command("-m", "problem=mlpdp", "algo=ga,ils", "crossover=glob(*x)", "seed=0,0", "termination.iterations=1")
    assert [tuple(job.values()) for job in settings_of(run)] == [
        ("ga", "cx"),
        ("ga", "ox"),
        ("ga", "pmx"),
        ("ils", None),
    ]
    pairs = settings_of_grids([{"problem": ["mlp", "mldp"], "algo": ["ils", "pls", "dp"]}], frozenset())
    assert [(one.problem, one.algo) for one in pairs] == [("mlp", "ils"), ("mldp", "pls"), ("mldp", "dp")]


def test_folders_wildcards_and_odd_names(command):
    Path("my stops, (é)").mkdir()
    for name in ("a [1].csv", "b,2.csv", "README.txt", ".hidden", "a.opt.tour"):
        write(f"my stops, (é)/{name}", STOPS)
    quick = ("-m", "algo=ga", "termination.iterations=1")
    assert settings_of(command(*quick, "instance=my stops, (é)")) == [{"instance": "a [1]"}, {"instance": "b,2"}]
    assert len(command(*quick, "instance=my*/*.csv,stops50", "output=x ${y}").result["jobs"]) == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["algo=ils", "crossover=ox,cx"], "would ignore crossover"),
        (["algo.populaton=5,6"], "Did you mean algo.population"),
        (["algo=ils,pls"], "does not solve"),
        (["algo=ga", "algo.population=10,0"], "algo.population=0"),
        (["instance=stops50,bad.csv", "seed=1,2"], "2 of 4 cannot run:\n  bad.csv, line 3"),
        (["instance=nowhere/*.tsp"], "holds no instance"),
        (["seed=range(0)"], "no values"),
        (["seed=range(1000000000)"], "more than 100,000"),
        (["report=true,false"], "same for all jobs"),
        (["hydra/launcher=jobilb"], "Did you mean joblib"),
        (["hydra/launcher=joblib", "hydra.launcher.jobs=2"], "hydra.launcher.jobs"),
        (["hydra.run.dir=x"], "hydra.sweep.dir"),
        (["algo.heat=interval(0,1)"], "hydra/sweeper=optuna"),
        (["experiment=mlpdp"], "data="),
        (["resume=maybe"], "true or false"),
    ],
)
def test_a_mistake_stops_the_sweep_before_its_first_job(command, words, message):
    write("bad.csv", "id,x,y\nd,0,0\na,one,0\n")
    run = command("-m", *words)
    assert run.code == 2
    assert message in run.err
    assert not Path("outputs").exists()


def test_failures_are_listed_and_retried(command, monkeypatch):
    algorithms = PROBLEMS["mlpdp"].algorithms
    ga = algorithms["ga"]
    with monkeypatch.context() as patch:
        broken = replace(ga, solve=lambda *given: ga.solve(*given) if given[-1].seed % 2 else 1 / 0)
        patch.setitem(algorithms, "ga", broken)
        run = command(*GA, "seed=range(4)", "print=summary")
    assert run.code == 1
    assert run.out.count("ZeroDivisionError") == 2
    assert "2 of 4 jobs are finished" in run.out
    failed = outcome_of(next(Path("outputs").glob("*/*/failure.txt")).parent)
    assert (failed.state, failed.value, failed.measure) == ("failed", None, "latency")
    done = {path: path.read_text() for path in Path("outputs").glob("*/*/result.json")}
    again = command(*GA, "seed=range(6)", "resume=true")
    assert (again.code, len(list(Path("outputs").glob("*/*/result.json")))) == (0, 6)
    assert "2 are finished already" in again.err
    assert all(path.read_text() == text for path, text in done.items())
    assert "resume=true" in command(*GA, f"output={again.result['folder']}").err


@pytest.mark.parametrize(("number", "launcher"), [(signal.SIGKILL, "joblib"), (signal.SIGTERM, "basic")])
def test_a_stopped_sweep_resumes_with_no_job_lost_or_doubled(command, number, launcher):
    words = [*GA[:3], "seed=range(12)", "termination.seconds=0.3", "tracking=local", "report=false"]
    process = start_command(*words, f"hydra/launcher={launcher}")
    wait_for(lambda: len(list(Path("outputs").glob("*/*/.done"))) >= 3)
    process.send_signal(number)
    process.communicate(timeout=100)
    assert process.returncode == (130 if number == signal.SIGTERM else -number)
    assert len(list(Path("outputs").glob("*/*/.done"))) < 12
    jobs = command(*words, "resume=true").result["jobs"]
    runs = runs_in(store())
    assert sorted(run.info.run_id for run in runs) == sorted(job["run_id"] for job in jobs)
    assert sorted(int(run.data.params["seed"]) for run in runs) == list(range(12))
    assert {(run.info.status, run.data.tags["sweep"]) for run in runs} == {
        ("FINISHED", Path(jobs[0]["folder"]).parent.name)
    }


def test_generated_instances_serve_the_mldp_preset(command):
    made = command(
        "-m", "task=generate", "problem=mldp", "task.customers=10,16,20,32,40,64", "seed=0,1", "output=towns"
    )
    assert len(made.result["instances"]) == 12
    request = read_request(read_command(["experiment=mldp", "data=towns"]))
    assert len(settings_of_grids(request.grids, request.typed)) == 12 * 2 + 10


@pytest.mark.parametrize(
    "words", ["data=towns", "data=towns instance=towns", "data=towns instance=mldp-*.atsp", "instance=towns/*"]
)
def test_the_mldp_preset_runs_on_the_sizes_that_there_are(command, words):
    command("-m", "task=generate", "problem=mldp", "task.customers=10,80", "output=towns")
    request = read_request(read_command(["experiment=mldp", *words.split()]))
    found = [(one.algo, Path(one.general.instance).stem) for one in settings_of_grids(request.grids, request.typed)]
    assert [one for one in found if one[0] == "augmecon2"] == [("augmecon2", "mldp-10-seed0")] and len(found) == 5
    assert ("lacks mldp-16-*.atsp" in "".join(request.notes)) == (words == "data=towns")


def test_a_preset_leaves_out_an_algorithm_that_cannot_take_an_instance(command):
    command("task=generate", "problem=mldp", "task.customers=70", "output=mine.atsp")
    run = command("experiment=mldp", "instance=mine.atsp", "termination.seconds=0.01")
    assert (run.code, len(run.result["jobs"]), "left out of the experiment" in run.err) == (0, 2, True)


@needs_data
@pytest.mark.parametrize(("name", "jobs"), [("mlpdp", 30 * (40 + 10)), ("profits", 30 * 33), ("mlp", 22 * 10 + 15 * 2)])
def test_full_presets_find_their_instances(name, jobs):
    request = read_request(read_command([f"experiment={name}", f"data={DATA}"]))
    assert len(settings_of_grids(request.grids, request.typed)) == jobs


@pytest.mark.parametrize("preset", sorted(path.stem for path in CONF.glob("experiment/*_quick.yaml")))
def test_quick_presets_run_and_compare(command, preset):
    assert command(f"experiment={preset}", "seed=0", "termination.seconds=0.2").code == 0
    assert len(command("task=compare").result["rows"]) >= 3


def test_optuna_tunes_over_all_seeds(command):
    pytest.importorskip("optuna")
    spaces = ("mutation.probability=interval(0,1)", "crossover=ox,pmx")
    trials = command(*GA, "seed=0,1", "hydra/sweeper=optuna", "hydra.sweeper.n_trials=3", *spaces).result["trials"]
    best = [f"{key}={value}" for key, value in trials[0]["values"].items()]
    one, other = (job["value"] for job in command(*GA, "seed=0,1", *best).result["jobs"])
    assert trials[0]["loss"] == pytest.approx((one * other) ** 0.5)
    assert trials[0]["loss"] <= trials[1]["loss"] <= trials[2]["loss"]
