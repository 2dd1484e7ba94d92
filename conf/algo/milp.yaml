# Proves the front of profit and risk on HiGHS. An iteration is one integer program.
name: milp
warm_start: true  # from the front of a short pls
