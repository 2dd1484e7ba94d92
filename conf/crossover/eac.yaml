# Edge aggregate crossover: builds the child backwards from the parents' cheaper legs.
name: eac
probability: 1.0
