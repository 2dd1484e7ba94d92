#!/bin/sh
# Makes the bundled examples. Run it as `make instances`.
set -eu
cd "$(dirname "$0")"
generate() {
    name=$1
    shift
    rm -f "$name"
    mlrun task=generate output="$name" "$@"
}
generate stops50.csv problem=mlp task.customers=50 seed=1
generate pickups30.csv problem=mlpdp task.customers=30 seed=1
generate towns12.atsp problem=mldp task.customers=12 seed=1
generate towns30.atsp problem=mldp task.customers=30 seed=1
generate vans50.vrp problem=fleet task.customers=50 seed=1
generate day40.xlsx problem=fleet task.day=true task.customers=40 seed=1
generate offers12.csv problem=profits task.customers=12 seed=1
generate offers40.csv problem=profits task.customers=40 seed=1
