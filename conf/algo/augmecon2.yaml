# The augmented epsilon-constraint method on HiGHS. An iteration is one integer program.
name: augmecon2
steps: null  # of the latency grid; null is twice the number of customers
