# Price the route given as solution=.
name: evaluate
simulations: 0        # for problem=profits: how many times to drive it with random travel times
distribution: normal  # of those times; or gamma, which is skewed and never negative
