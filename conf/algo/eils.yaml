# Evolution with intelligent local search, by Arellano-Arriaga et al. An iteration is a generation.
name: eils
population: null  # null is the square of the number of customers
rounds: 7         # of each local search
