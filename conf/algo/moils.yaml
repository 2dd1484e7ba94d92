# The iterated local search of Bruni et al. An iteration perturbs, constructs and improves one plan.
name: moils
removal: 0.5        # the largest share of the visited customers that a perturbation removes
quota: false        # true lets a construction that would always end at its seeds go on to a random size
interleaved: false  # true tries all kinds of move on each pair of customers, and not one kind after the other
loops: cycle        # after a gain comes the next kind of move; or restart, the first
ties: first         # the customer that goes in, of those with the highest regret; or cheapest
