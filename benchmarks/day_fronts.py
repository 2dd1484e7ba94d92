"""The ends of day100's front, beside runs of problem=fleet for each objective alone: 30 s each, three seeds."""

from benchmarks.common import data_file, load, print_table, run, saved

SEEDS, SECONDS = 3, 30
DAY = {"instance": "days/day100/stops.csv", "input.vehicles": "days/day100/vehicles.csv"}
ALONE = {"distance": {"problem.waiting": 0, "problem.driving": 1}, "latency": {}}


def values(settings):
    """The objectives of each solution, after a brief run has loaded the kernels."""
    instance = load(settings)
    run(settings | {"termination.iterations": 10}, instance)
    return [one.objectives for one in run(settings | {"termination.seconds": SECONDS}, instance).solutions]


def beside(ours, theirs):
    return [f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs - 1:+.2%}"]


def rows():
    for seed in range(SEEDS):
        day = {key: data_file(name) for key, name in DAY.items()} | {"seed": seed}
        front = saved("day_fronts", ("front", seed), values, day | {"problem": "mldp"})
        for name, prices in ALONE.items():
            (alone,) = saved("day_fronts", (name, seed), values, day | {"problem": "fleet"} | prices)
            end = min(front, key=lambda one: one[name])
            costs = beside(end[name] + end["other_costs"], alone["cost"])
            yield [seed, len(front), name, *beside(end[name], alone[name]), *costs]


def main():
    print_table(["seed", "points", "end", "its value", "fleet's", "gap", "with other costs", "fleet's", "gap"], rows())
