# The iterated local search of Bruni et al. An iteration perturbs, constructs and improves one plan.
name: moils
removal: 0.5  # the largest share of the visited customers that a perturbation removes
