# Shuffles a short block, in plain Python.
name: scramble
_target_: methods.scramble
probability: 0.2
length: 4
