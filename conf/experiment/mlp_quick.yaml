# The study of branch-and-price's features in brief, on a bundled instance.
compare:
  by: algo.partial_dominance,algo.arc_memory,algo.growth,algo.shrinking,algo.stabilisation,algo.fixing,algo.enumeration,algo.strong_branching
  measure: seconds
  columns: mean,root_gap,nodes
settings:
  problem: mlp
  problem.objective: circuit
  algo: bp
  algo.cuts: false  # these two are not in the paper
  algo.sieve: false
  instance: towns30
  termination.seconds: 2
  report: false
grids:
  - {}
  - algo.partial_dominance: false
  - algo.arc_memory: false
  - algo.growth: false
  - algo.shrinking: false
  - algo.stabilisation: false
  - algo.fixing: false
  - algo.enumeration: false
  - algo.strong_branching: false
