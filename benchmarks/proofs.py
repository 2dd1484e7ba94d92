"""algo=bp on every TSPLIB circuit of up to 107 stops, capped at 10 minutes."""

from pathlib import Path

from benchmarks.common import circuit, load, mlp_settings, peak_megabytes, print_table, reference, run, saved

HEADER = ["instance", "status", "s", "root gap", "nodes", "final gap", "peak MB so far"]


def _prove(name, seconds, switches):
    settings = mlp_settings(circuit(name)) | {"algo": "bp", "termination.seconds": seconds}
    result = run(settings | {f"algo.{key}": value for key, value in switches.items()})
    figures = {"status": result.status, "gap": result.gap, "seconds": result.seconds["search"]}
    return figures | result.figures | result.solutions[0].objectives | {"megabytes": peak_megabytes()}


def proof(name, seconds, **switches):
    return saved(
        "proofs", (name, *(f"{key}={value}" for key, value in switches.items())), _prove, name, seconds, switches
    )


def table_row(name, seconds):
    found = proof(name, seconds)
    differs = found["latency"] != float(circuit(name)["best_known"])
    return [
        name,
        found["status"] + (f" at {found['latency']:.0f}, not the reference" if differs else ""),
        f"{found['seconds']:.1f}",
        f"{found['root_gap']:.2%}",
        found["nodes"],
        f"{found['gap']:.2%}",
        f"{found['megabytes']:.0f}",
    ]


def main():
    rows = [row for row in reference("mlp") if row["objective"] == "circuit" and load(mlp_settings(row)).stops <= 107]
    rows.sort(key=lambda row: row["proven"] != "yes")  # the hardest last
    print_table(HEADER, (table_row(Path(row["file"]).stem, 600) for row in rows))
