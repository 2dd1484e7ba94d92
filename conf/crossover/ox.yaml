# Order crossover: a block of one parent, and the rest in the other's order.
name: ox
probability: 1.0
