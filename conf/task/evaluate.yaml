# Price the route given as solution=.
name: evaluate
