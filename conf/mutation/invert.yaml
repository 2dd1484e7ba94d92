# Reverse the stops between two positions.
name: invert
probability: 1.0
