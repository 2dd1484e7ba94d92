# Entropic value at risk, for normal travel times.
name: evar
alpha: 0.9
