# Evolution with intelligent local search, by Arellano-Arriaga et al. An iteration is a generation.
name: eils
population: null  # null is the square of the number of customers
rounds: 7         # of each local search
warm_up: true     # the neighbourhoods take turns for a generation, and their counts start at 1
successes: moves  # a neighbourhood's success is each move that improves; or rounds, each round that does
calls: moves      # its call is each move tried; or rounds, each round
elite: up         # half of the population, rounded up, with children in pairs; or down
rotation: onwards # each of three stops takes the next one's place; or either, by a coin
dearest: travel   # what a leg costs in neighbourhood 8; or duration, with the service before it
archive: true     # the result holds all non-dominated routes met; false is the last population's front
