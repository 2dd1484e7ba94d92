# Bulhões, Sadykov and Uchoa's study: branch-and-price on TSPLIB circuits, with each feature on and off.
# The circuits of 120 to 195 stops get the paper's whole method, and that with our two additions.
data: the TSPLIB files from dantzig42.tsp to rat195.tsp
compare:
  by: algo.partial_dominance,algo.arc_memory,algo.growth,algo.shrinking,algo.stabilisation,algo.fixing,algo.enumeration,algo.strong_branching,algo.cuts,algo.sieve
  measure: seconds
  columns: mean,root_gap,nodes
  reference: best_known
settings:
  problem: mlp
  problem.objective: circuit
  algo: bp
  algo.cuts: false  # these two are not in the paper
  algo.sieve: false
  instance: >-
    dantzig42.tsp,swiss42.tsp,att48.tsp,gr48.tsp,hk48.tsp,eil51.tsp,berlin52.tsp,brazil58.tsp,st70.tsp,eil76.tsp,
    pr76.tsp,gr96.tsp,rat99.tsp,kro[A-E]100.tsp,rd100.tsp,eil101.tsp,lin105.tsp,pr107.tsp
  termination.seconds: 600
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
  - {algo.cuts: true, algo.sieve: true}
  - &large
    instance: >-
      gr120.tsp,pr124.tsp,bier127.tsp,ch130.tsp,pr136.tsp,gr137.tsp,pr144.tsp,ch150.tsp,kro[AB]150.tsp,
      pr152.tsp,u159.tsp,si175.tsp,brg180.tsp,rat195.tsp
    termination.seconds: 3600
  - {<<: *large, algo.cuts: true, algo.sieve: true}
