# Value at risk, for normal travel times.
name: normal_var
_target_: methods.normal_value_at_risk
alpha: 0.95
