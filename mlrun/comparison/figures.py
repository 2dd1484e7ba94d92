"""What one stored run measured."""

from mlrun.model.stored import StoredRun


def own_figures(run: StoredRun) -> dict[str, float | None]:
    """Those that compare between runs as they stand. A front's depend on its scale."""
    result = run.result
    figures = {"seconds": result["seconds"]["search"], "to_best": result["seconds"]["to_best"]}
    figures |= {name: result.get(name) for name in ("iterations", "gap")} | result.get("figures", {})
    if run.choices.get("task") == "evaluate":  # pricing routes says nothing of the effort that found them
        figures |= {"seconds": run.choices.get("task.seconds"), "iterations": None}
    return figures | (result["solutions"][0]["objectives"] if result["solutions"] and not result["measures"] else {})
