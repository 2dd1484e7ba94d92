"""A user's own YAML, and Hydra's flags."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import mlrun
from tests.helpers import copy_study, runs_in, start_command, store, stored_config, write

CONF, BRIEF = ("--config-dir", "conf"), "termination.iterations=2"
GLOBAL = "# @package _global_\n"


@pytest.fixture(autouse=True)
def study(empty_folder):
    copy_study()


@pytest.fixture
def shown(command):
    def show(*words):
        run = command(*words, "--cfg", "job", quick=False)
        assert run.code == 0, run.err
        return yaml.safe_load(run.out)

    return show


def swept(run):
    assert run.code == 0, run.err
    return [tuple(job["settings"].values()) for job in run.result["jobs"]]


@pytest.mark.lowest
def test_an_option_that_builds_on_ours_goes_by_its_own_name(command):
    assert swept(command(*CONF, "-m", "algo=ga,big_ga", "seed=0,1", BRIEF, "tracking=local")) == [
        (algo, seed) for algo in ("ga", "big_ga") for seed in (0, 1)
    ]
    assert [(row["value"], row["runs"]) for row in command("task=compare").result["rows"]] == [("ga", 2), ("big_ga", 2)]
    logged = {(run.data.params["algo"], run.data.params["algo.population"]) for run in runs_in(store())}
    assert logged == {("ga", "500"), ("big_ga", "2000")}
    (folder,) = Path("outputs").glob("*/mlp-big_ga-*seed1-*")
    assert sorted(mlrun.load_study(folder.parent)["algo"]) == ["big_ga", "big_ga", "ga", "ga"]
    again = command("--repeat", str(folder)).result  # it needs no folder
    assert (again["algo"], again["solutions"]) == ("big_ga", mlrun.load(folder).to_dict()["solutions"])
    assert command("--repeat", str(folder), "algo=ga").result["algo"] == "ga"


@pytest.mark.parametrize(
    ("group", "text", "words", "expected"),
    [
        ("termination", "seconds: 3", [], {"name": "auto", "seconds": 3}),
        ("termination", "defaults: [stall]\nstall: 7", [], {"name": "stall", "stall": 7}),
        ("problem", "defaults: [fleet]\ndriving: 0.5", [], {"name": "fleet", "driving": 0.5}),
        ("algo", "defaults: [ga]\nname: own\npopulation: 9", [], {"name": "ga", "population": 9}),
        ("algo", "name: ga\npopulation: 9", ["crossover=ox"], {"name": "ga", "population": 9}),
        ("algo", "defaults: [big_ga]\nchildren: 2", [], {"name": "ga", "population": 2000, "children": 2}),
        ("crossover", "defaults: [ox]\nform: linear", ["algo=ga"], {"name": "ox", "form": "linear"}),
        ("risk", "defaults: [cvar]\nalpha: 5e-1", ["problem=profits"], {"name": "cvar", "alpha": 0.5}),
        ("tracking", "defaults: [local]\ntags: {by: 007}", [], {"name": "local", "tags": {"by": "007"}}),
    ],
)
def test_an_option_may_stand_in_any_group(shown, group, text, words, expected):
    write(f"conf/{group}/own.yaml", text)
    tree = shown(*CONF, *words, f"{group}=own")
    assert tree[group].items() >= expected.items() and tree["options"] == {group: "own"}


def test_an_option_may_choose_its_crossover_and_a_typed_one_wins(shown):
    write("conf/algo/own.yaml", "defaults: [ga, /crossover: pmx]\npopulation: 0.5e2")
    trees = [shown(*CONF, "algo=own", *words) for words in ([], ["crossover=ox"])]
    assert [(tree["crossover"]["name"], tree["options"]) for tree in trees] == [
        (one, {"algo": "own"}) for one in ("pmx", "ox")
    ]
    assert trees[0]["algo"]["population"] == 50


def test_a_section_of_variables_is_checked_and_recorded(command):
    write("conf/size/small.yaml", "n: 2\nspare: 1")
    write("conf/top.yaml", "defaults: [config, size: small, _self_]\ntermination: {iterations: '${size.n}'}")
    assert "size.nn is not a key" in command(*CONF, "-cn", "top", "size.nn=3").err
    assert swept(command(*CONF, "-cn", "top", "-m", "size.n=1,2")) == [(1,), (2,)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("grids:\n  crossover: ox,pmx", "line 2: grids must be a list"),
        ("grids: [{crossover: ox,pmx}]", "line 1: pmx has no value"),
        ("settings:\n  - algo: ga", "line 1: settings must hold keys"),
        ("settings: {algo: ga}\ncompare: {bye: seed}", "line 2: compare.bye is not a key"),
        ("settings:\n  algo: ga\n  algo.population: 1", "line 3: algo.population=1 is not valid"),
        (GLOBAL + "algo: big_ga", "line 2: choose an option in the defaults list"),
    ],
)
def test_a_mistake_in_an_experiment_names_its_line(command, text, message):
    write("conf/experiment/own.yaml", text)
    assert f"conf/experiment/own.yaml, {message}" in command(*CONF, "experiment=own").err


def test_a_group_of_the_users_own_is_swept_and_compared(command, shown):
    write("conf/site/north.yaml", GLOBAL + "instance: towns12\nstart: null")
    write("conf/site/south.yaml", GLOBAL + "instance: towns30")
    assert swept(command(*CONF, "-m", "+site=glob(*)", BRIEF)) == [("north",), ("south",)]
    write("conf/sited.yaml", "defaults: [config, site: north, _self_]")
    instances = [shown(*CONF, "-cn", "sited", *words)["instance"] for words in ([], ["site=south"], ["~site"])]
    assert instances == ["towns12", "towns30", "stops50"]


@pytest.mark.parametrize(
    "flags", ["--config-dir conf --config-name mine", "-cd=conf -cn mine.yaml", "--config-path conf -cn mine"]
)
def test_a_configuration_of_the_users_own(command, flags):
    result = command(BRIEF, *flags.split(), "algo=ga").result
    assert (result["problem"], result["algo"], result["seed"]) == ("mlpdp", "ga", 7)


def test_a_config_path_is_searched_first(command, shown):
    write("conf/config.yaml", "defaults: [mlrun, override algo: ga, _self_]\nseed: 4")
    write("conf/mutation/swap.yaml", "name: swap\nprobability: 0.5")
    tree = shown("-cp", "conf")
    assert (tree["seed"], tree["mutation"]["probability"]) == (4, 0.5)
    assert "conf/config.yaml would not be read" in command(*CONF).err
    write("conf/config.yaml", "defaults: [algo: big_ga, problem: mlpdp]")
    assert shown("-cp", "conf")["algo"]["population"] == 2000


def test_a_search_path_typed_or_in_the_configuration(shown):
    assert shown("hydra.searchpath=[conf]", "algo=big_ga")["algo"]["population"] == 2000
    write("other/top.yaml", f"defaults: [config, _self_]\nhydra:\n  searchpath: ['file://{Path('conf').absolute()}']")
    assert shown("-cd", "other", "-cn", "top", "algo=big_ga")["algo"]["population"] == 2000


def test_the_problem_is_still_chosen_from_the_input(shown):
    write("conf/late.yaml", "defaults: [config, _self_]\ninstance: day40\ninitial: morning\nnow: 11:30\nstart: 8:00")
    tree = shown(*CONF, "-cn", "late")
    assert (tree["problem"]["name"], tree["now"], tree["start"]) == ("fleet", "11:30", "8:00")


def test_an_edited_file_is_never_served_from_a_cache(shown):
    for population in (11, 12):
        write("conf/algo/big_ga.yaml", f"defaults: [ga]\npopulation: {population}")
        os.utime("conf/algo/big_ga.yaml", (0, 0))
        assert shown(*CONF, "algo=big_ga")["algo"]["population"] == population
        mlrun.solve(config_dir="conf", algo="big_ga", termination={"iterations": 1}, output=f"r{population}")
        assert stored_config(f"r{population}")["algo"]["population"] == population


def test_adding_forcing_and_removing_keys(shown):
    assert shown("+seed=3")["seed"] == shown("++seed=3")["seed"] == 3
    assert shown("termination=time", "~termination.seconds")["termination"]["seconds"] is None
    assert shown(*CONF, "-cn", "mine", "~seed")["seed"] == shown(*CONF, "-cn", "mine", "~seed=7")["seed"] == 0
    assert shown("~tracking")["tracking"] == {"name": "none"}
    assert "moved" not in shown(*CONF, "algo=kicks", "~algo.moved")["algo"]


def test_references_are_resolved_where_they_name_a_key(command, shown):
    words = ("seed=3", "output=runs/${algo}/s${seed}-${x}", "tracking=local", "tracking.experiment=${problem}")
    command(*words, "tracking.tags.note=seed ${seed}, 007", "tracking.tags.a.b=1", BRIEF)
    assert Path("runs/ils/s3-${x}/result.json").is_file()
    (run,) = runs_in(store(), "mlp")
    assert (run.data.tags["note"], run.data.tags["a.b"]) == ("seed 3, 007", "1")
    assert shown("output=C:\\runs\\${seed}", "--resolve")["output"] == "C:\\runs\\0"
    assert shown("instance=${seed}.csv", "--resolve")["instance"] == "${seed}.csv"


def test_references_in_yaml_see_what_is_typed(command, shown, monkeypatch):
    monkeypatch.setenv("TOWNS", "towns12")
    write(
        "conf/top.yaml",
        "defaults: [config, _self_]\nn: 2\ninstance: ${oc.env:TOWNS}\ntermination: {iterations: '${n}'}",
    )
    assert shown(*CONF, "-cn", "top")["termination"]["iterations"] == "${n}"
    result = command(*CONF, "-cn", "top", "n=3").result
    assert (result["instance"], result["iterations"]) == ("towns12", 3)
    assert swept(command(*CONF, "-cn", "top", "-m", "n=1,2")) == [(1,), (2,)]


def test_hydras_folders(command):
    command("hydra.run.dir=runs/${hydra.job.name}-${now:%Y}/${hydra:runtime.choices.algo}", BRIEF)
    assert len(list(Path("runs").glob("mlrun-2???/ils/result.json"))) == 1
    run = command("-m", "seed=4,5", "hydra.sweep.dir=many", "hydra.sweep.subdir=${hydra.job.num}_${seed}", BRIEF)
    assert [job["folder"] for job in run.result["jobs"]] == ["many/0_4", "many/1_5"]
    assert command("-m", "seed=4,5", "hydra.sweep.dir=plain", BRIEF).result["folder"] == "plain"


def test_an_output_that_refers_to_swept_keys_names_each_job(command):
    words = ("-m", "algo=ils,ga", "output=runs/${algo}/s${seed}", "tracking=local")
    assert command(*words, "seed=0,1", BRIEF).result["folder"] == "runs"
    assert "4 are finished" in command(*words, "seed=0,1,2", BRIEF, "resume=true").err
    assert [run.data.tags["sweep"] for run in runs_in(store())] == ["runs"] * 6
    assert [row["runs"] for row in command("task=compare").result["rows"]] == [3, 3]
    assert "another termination.iterations" in command(*words, "termination.iterations=3", "resume=true").err
    assert "several jobs" in command("-m", "algo=ils,ga", "seed=0,1", "output=r/s${seed}").err


def test_experiments_in_both_forms(command):
    write("conf/experiment/one.yaml", GLOBAL + "defaults: [override /algo: ga, override /crossover: ox]\nseed: 5")
    write("conf/experiment/two.yaml", GLOBAL + "seed: 6\nhydra: {sweeper: {params: {algo: 'ils,big_ga'}}}")
    write("conf/experiment/ours.yaml", "settings: {algo: big_ga, seed: range(2)}\ngrids: [{crossover: 'ox,cx'}]")
    write("conf/experiment/less.yaml", "defaults: [mlpdp_quick]\nsettings: {seed: 1, crossover: glob(*x)}")
    single = command(*CONF, "+experiment=one", BRIEF, "output=one").result
    assert (single["seed"], stored_config("one")["crossover"]["name"]) == (5, "ox")
    assert swept(command(*CONF, "experiment=two", BRIEF)) == [("ils",), ("big_ga",)]
    assert swept(command(*CONF, "experiment=two", "algo=ils", "seed=1,2", BRIEF)) == [(1,), (2,)]
    assert len(swept(command(*CONF, "-m", "experiment=one,two", BRIEF))) == 3
    assert len(swept(command(*CONF, "experiment=ours", BRIEF))) == 4
    assert swept(command(*CONF, "experiment=less", BRIEF)) == [("cx",), ("ox",), ("pmx",)]
    assert swept(command("hydra.mode=MULTIRUN", "seed=range(1,3)", BRIEF)) == [(1,), (2,)]


def test_a_launcher_from_an_experiment_and_of_the_users_own():
    from mlrun.config.arguments import read_command
    from mlrun.sweeps.request import read_request

    def launcher(*words):
        found = read_request(read_command([*CONF, "-m", *words])).launcher
        return found.name, None if found.in_process else found.workers(1)

    write("conf/hydra/launcher/three.yaml", "defaults: [joblib]\nn_jobs: 3")
    text = GLOBAL + "defaults: [override /hydra/launcher: joblib]\nhydra: {launcher: {n_jobs: 5}}"
    write("conf/experiment/wide.yaml", text)
    assert launcher("hydra/launcher=three") == ("joblib", 3)
    assert launcher("experiment=wide") == ("joblib", 5)
    assert launcher("experiment=wide", "hydra.launcher.n_jobs=4") == ("joblib", 4)
    assert launcher("experiment=wide", "hydra/launcher=basic") == ("basic", None)


def test_the_flags_that_only_show(command):
    def printed(*words):
        run = command(*CONF, *words, quick=False)
        assert (run.code, Path("outputs").exists()) == (0, False), run.err
        return run.out

    assert printed("algo=big_ga", "-c", "job", "-p", "algo").startswith("# @package algo\nname: ga\npopulation: 2000")
    assert printed("seed=4", "output=s${seed}", "--cfg", "job", "--resolve", "--package", "output") == "s4\n"
    assert yaml.safe_load(printed("--cfg", "hydra", "--resolve", "hydra.run.dir=x"))["hydra"]["run"]["dir"] == "x"
    assert {"hydra", "seed"} <= set(yaml.safe_load(printed("--cfg", "all")))
    assert yaml.safe_load(printed("experiment=table3", "--cfg", "job"))["problem"]["name"] == "mlpdp"
    assert "algo/big_ga" in printed("algo=big_ga", "--info", "defaults") and "conf" in printed("--info")
    assert "--config-dir" in printed("--hydra-help") and "your own: big_ga, kicks" in printed("--help")
    assert "secret" not in printed("tracking=server", "tracking.uri=http://me:secret@host", "--cfg", "job")
    write("whole.yaml", printed("algo=big_ga", BRIEF, "--cfg", "job"))
    assert command("whole.yaml").result["algo"] == "big_ga"


@pytest.mark.parametrize(
    ("line", "offered"),
    [("algo=e", "algo=eils"), ("-cd conf algo=bi", "algo=big_ga"), ("-cd conf experiment=t", "experiment=table3")],
)
def test_completion_in_bash(line, offered):
    script = f'eval "$(mlrun -sc install=bash)"; COMP_LINE="mlrun {line}" COMP_CWORD={len(line.split())}; '
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    words = ["bash", "-c", script + 'hydra_bash_completion; echo "${COMPREPLY[@]}"']
    assert subprocess.run(words, env=os.environ | {"PATH": path}, capture_output=True, text=True).stdout.split() == [
        offered
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("defaults: [ga]\npopulaton: 5", "conf/algo/own.yaml, line 2: algo.populaton is not a key"),
        ("defaults: [ga]\npopulation: many", "conf/algo/own.yaml, line 2: algo.population=many is not valid"),
        ("defaults: [ga]\npopulation: 1", "conf/algo/own.yaml, line 2: algo.population=1 is not valid"),
        ("defaults: [ga]\npopulation: ${sead}", "line 2: algo.population=${sead} cannot be resolved"),
        ("defaults: [ga]\npopulation: ${seed", "conf/algo/own.yaml"),
        ("defaults: [ga]\npopulation: ???", "line 2: algo.population is ???"),
        ("defaults: [ga]\npopulation: [5", "conf/algo/own.yaml, line 2: this is not valid YAML"),
        ("defaults: [ga]\n\tpopulation: 5", "conf/algo/own.yaml, line 2: this is not valid YAML"),
        ("name: ga\npopulation: 5\npopulation: 6", "conf/algo/own.yaml, line 3: population stands twice"),
        ("defaults: [gaa]", "In 'algo/own': Could not load 'algo/gaa'"),
        (
            "name: own\ntries: 5",
            "conf/algo/own.yaml does not say which algo it is. For a function of your own, add `_t",
        ),
        ("", "conf/algo/own.yaml does not say which algo"),
        ("- a\n- b", "conf/algo/own.yaml holds no keys"),
        (
            "_target_: methods.kiks",
            "own.yaml, line 1: algo._target_=methods.kiks: methods has no kiks. Did you mean kicks?",
        ),
        ("_target_: method.kicks", "there is no module method. Put method.py into the config folder"),
        ("_target_: kicks", "Give a module and its function"),
        ("_target_: methods.kicks", "missing a required argument: 'moved'"),
        ("defaults: [kicks]\nmovd: 1", "line 2: algo.movd is not a key of methods.kicks"),
    ],
)
@pytest.mark.parametrize("sweep", [(), ("-m", "seed=0,1")])
def test_a_mistake_in_an_option_names_its_file(command, text, message, sweep):
    write("conf/algo/own.yaml", text)
    run = command(*CONF, "algo=own", *sweep)
    assert (run.code, run.err.count("\n"), Path("outputs").exists()) == (2, 1, False), run.err
    assert message in run.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("algo=big_ga", "add --config-dir"),
        ("-cd lost", "--config-dir lost is no folder"),
        ("-cd conf -cn mien", "Did you mean mine?"),
        ("-cd conf algo=bigga", "Did you mean big_ga?"),
        ("-cd conf crossover=position", "algo=ils has no crossover"),
        ("-cd conf algo=kicks crossover=ox", "algo=kicks has no crossover"),
        ("-cd conf experiment=typo", "algo.populaton is not a key"),
        ("-cd conf experiment=headless", "conf/experiment/headless.yaml, line 1: seed is no key of a preset"),
        ("hydra.searchpath=[lost]", "does not exist"),
        ("--resolve", "--cfg job"),
        ("--cfg job -p alg", "Did you mean algo?"),
        ("--cfg", "expected one argument"),
        ("--confg-dir conf", "--confg-dir"),
        ("--experimental-rerun x.pickle", "--repeat"),
        ("~algo", "another option"),
        ("~sead", "Did you mean seed?"),
        ("+sead=1", "Did you mean seed?"),
        ("hydra.job.chdir=true", "would be ignored"),
        ("hydra.run.dir=a output=b", "Leave one out"),
        ("hydra.sweep.dir=a", "Add -m"),
        ("tracking=local tracking.tags.status=x", "other than status"),
        ("-m tracking=local tracking.experiment=e${seed} seed=0,1", "the same for all jobs"),
    ],
)
def test_a_mistake_on_the_line(command, words, message):
    write("conf/experiment/typo.yaml", "settings: {algo: ga, algo.populaton: 5}")
    write("conf/experiment/headless.yaml", "seed: 3")
    run = command(*words.split())
    assert (run.code, run.err.count("\n"), message in run.err) == (2, 1, True), run.err


def test_a_key_of_hydras_that_does_nothing_gets_a_warning(command):
    write("conf/top.yaml", "defaults: [config, _self_]\nhydra: {job: {chdir: true}, output_subdir: null}")
    warnings = [note for note in command(*CONF, "-cn", "top", BRIEF).result["notes"] if "Warning" in note]
    assert len(warnings) == 1 and "conf/top.yaml, line 2: hydra.job.chdir is ignored" in warnings[0]


def test_a_run_records_its_limits_processor_and_commit(command):
    def git(*words):
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        return subprocess.run(["git", *identity, *words], capture_output=True, text=True, check=True).stdout.strip()

    assert command(*CONF, BRIEF).result["commit"] is None
    git("init"), git("add", "conf"), git("commit", "-m", "A study")
    result = command(*CONF, "instance=towns12", "tracking=local").result
    assert result["limits"] == {"seconds": 1.0, "iterations": None, "stall": 220, "target": None}
    assert (result["commit"], result["uncommitted"]) == (git("rev-parse", "HEAD"), False)
    tags = runs_in(store())[0].data.tags
    assert (tags["limits"], tags["commit"], tags["processor"]) == (
        "seconds=1 stall=220",
        result["commit"],
        result["processor"],
    )
    write("conf/algo/big_ga.yaml", "name: ga")
    assert command(*CONF, BRIEF).result["uncommitted"] is True


def test_from_python():
    brief = {"termination": {"iterations": 1}}
    assert mlrun.solve(config_dir="conf", config="mine", **brief).seed == 7
    assert mlrun.solve("towns12", config_dir=Path("conf"), algo={"name": "kicks", "moved": 1}, **brief).algo == "kicks"
    plan = mlrun.solve(config="monday.yaml", seed=2, **brief)
    assert mlrun.evaluate(None, plan, config="monday.yaml").solutions[0].objectives == plan.solutions[0].objectives
    assert not Path("outputs").exists()
    with pytest.raises(mlrun.InputError, match="starts a sweep"):
        mlrun.solve(config_dir="conf", experiment="table3")


def test_a_tuning_draws_a_plug_ins_keys():
    pytest.importorskip("hydra_plugins.hydra_optuna_sweeper")
    words = ("-m", *CONF, "algo=kicks", "algo.moved=range(1,4)", "hydra/sweeper=optuna", "hydra.sweeper.n_trials=2")
    process = start_command(*words, BRIEF, "tracking=none", "report=false", "hydra/launcher=joblib")
    out, err = process.communicate(timeout=300)
    assert (process.returncode, "with algo.moved=" in out) == (0, True), err
