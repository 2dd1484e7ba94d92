# Liao, Chien and Ting's study of four crossovers. n100q1000B stands in for n100mosB; n300mosB is not public.
data: the 1-PDTSP files of Hernández-Pérez and Salazar-González, from n20mosA.tsp to n300mosA.tsp
compare: {by: crossover, columns: 'mean,deviation,welch_p'}
settings:
  problem: mlpdp
  algo: ga
  seed: range(30)
  report: false
grids:
  - instance: n[2-6]0mosA.tsp,n[2-6]0mosB.tsp
    crossover: eac,ox,cx,pmx
    termination.iterations: 20000
  - instance: n100mosA.tsp,n100q1000B.tsp,n200mosA.tsp,n200mosB.tsp,n300mosA.tsp
    crossover: eac,ox
    termination.iterations: 1000000
