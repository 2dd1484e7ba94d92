"""What MLflow's UI makes of a sweep."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from mlrun.tracking.store.steps import sampled, steps_through
from tests.helpers import runs_in, start_command, store, unused_port, wait_for

SWEEP = ("-m", "problem=mlpdp", "algo=ga", "algo.population=20", "crossover=eac,ox", "seed=range(3)", "tracking=local")
UNEVEN = ("termination.stall=15", "problem.capacity=30")  # the runs find their first route, and end, at different steps


def test_the_steps_are_the_same_for_every_run():
    assert steps_through(0) == [0] and steps_through(137)[-3:] == [120, 130, 140]
    assert steps_through(10**6)[: len(steps_through(50))] == steps_through(50)
    assert sampled([2, 2, 4.5], 6) == [(0, 0), (1, 0), (2, 1), (3, 1), (4, 1), (5, 2), (6, 2)]


def test_a_groups_mean_never_rises_also_after_more_seeds(command):
    command(*SWEEP, *UNEVEN, "seed=0")
    command(*SWEEP, *UNEVEN, "resume=true")
    client = store()
    runs = [run for run in runs_in(client) if "best" in run.data.metrics]
    assert len({run.data.metrics["iterations"] for run in runs}) > 3
    for name in ("best", "best_by_ms"):
        groups = defaultdict(lambda: defaultdict(list))
        for run in runs:
            assert run.data.metrics[name] == pytest.approx(run.data.metrics["latency"])
            for point in client.get_metric_history(run.info.run_id, name):
                groups[run.data.params["crossover"]][point.step].append(point.value)
        for steps in groups.values():
            assert len(set(map(len, steps.values()))) == 1
            assert (np.diff([np.mean(steps[step]) for step in sorted(steps)]) <= 1e-9).all()


def test_fronts_have_the_comparisons_hypervolume_and_the_comparison_is_a_run(command):
    words = ("problem=mldp", "algo=pls,smsa", "algo.population=4", "termination.iterations=1")
    command("-m", *words, "tracking=local", "tracking.experiment=fronts")
    logged = {run.data.params["algo"]: run.data.metrics["pooled_hypervolume"] for run in runs_in(store(), "fronts")}
    printed = command("task=compare", "print=json", "tracking.tags.paper=draft", quick=False).result
    assert logged == pytest.approx({row["value"]: row["mean"] for row in printed["rows"]})
    run = store().get_run(printed["run_id"])
    assert (run.data.params["by"], run.data.tags["paper"], run.data.metrics["summary.mean_rank.smsa"]) == (
        "algo",
        "draft",
        2,
    )
    files = {path.name for path in Path(printed["folder"]).iterdir()} - {"convergence-1.png"}
    assert {file.path for file in store().list_artifacts(run.info.run_id)} == files
    again = command("task=compare", "source=fronts").result
    assert (len(again["rows"]), again["left_out"]) == (2, [])


def test_the_ui_opens_on_the_swept_keys_and_its_grouped_curves_only_fall(command, browser):
    assert "no store" in command("task=ui", quick=False).err
    command(*SWEEP[1:3], "termination.iterations=1", "seed=77", "tracking=local")
    command(*SWEEP, *UNEVEN)
    command("task=compare", "report=false", quick=False)
    ui = start_command("task=ui", f"task.port={unused_port()}")
    try:
        _, link = (ui.stdout.readline().split()[-1] for _ in range(2))
        page = browser.new_page(viewport={"width": 1600, "height": 1000})
        page.set_default_timeout(90_000)
        page.goto(link)
        page.get_by_role("link", name="comparison-").wait_for()
        assert {"crossover", "seed", "latency"} <= set(page.locator(".ag-header").inner_text().split())
        assert "eac" in page.locator(".ag-center-cols-container").inner_text()
        names = page.get_by_role("link", name="mlpdp-ga-")
        wait_for(lambda: names.count() == 6)
        run_link = names.first.get_attribute("href")
        page.get_by_role("button", name="Group by").click()
        page.get_by_role("menuitemcheckbox", name="crossover", exact=True).click()
        page.keyboard.press("Escape")
        page.locator("label:has(input[value=CHART])").click()
        script = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => plot.data)
            .filter(line => line.type !== 'bar' && line.y?.length && !line.fill)
            .map(line => line.y)"""
        # A curve over milliseconds is as short as the machine is quick.
        wait_for(lambda: sum(len(line) > 10 and line[-1] < line[0] for line in page.evaluate(script)) >= 4)
        assert all((np.diff(line) <= 1e-9).all() for line in page.evaluate(script))
        assert page.get_by_text("eac (best)").count() == 1
        page.goto(f"{link.partition('#')[0]}{run_link}/artifacts/result.json")
        page.get_by_text("instance_hash").first.wait_for()
    finally:
        ui.terminate()
        ui.communicate(timeout=60)
    assert ui.returncode == 0
