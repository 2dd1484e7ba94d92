# Exchange two stops.
name: swap
probability: 1.0
