# Iterated local search. An iteration improves one route or region by a burst of kicks.
# Null is the problem's own default; docs/configuration.md lists them.
name: ils
population: null  # mlp and fleet: the size of the first population
kicks: null       # the effort of an iteration, for each stop
heat: null        # how readily a worse route is accepted
