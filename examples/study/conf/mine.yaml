# The settings that `--config-name mine` starts from.
defaults: [config, {override problem: mlpdp}, _self_]
seed: 7
