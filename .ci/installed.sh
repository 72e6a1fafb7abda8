#!/usr/bin/env bash
# Installed from a wheel, then from a git URL, and away from the checkout, wakeflow must run a study.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"
unset WAKEFLOW_DATA PYTHONPATH

"${PYTHON:-python3}" -m venv venv
PATH=$scratch/venv/bin:$PATH

start_and_run() {
    wakeflow init "$1"
    wakeflow run "$1" "${@:2}"
    test -s "$1/results/report.html"
    grep -q converged "$1/results/summary.csv"
}

pip wheel --quiet --no-deps --wheel-dir dist "$checkout"
pip install --quiet --no-compile "$(echo dist/*.whl)[windio]"
wakeflow doctor
start_and_run "from wheel"

pip uninstall --quiet --yes wakeflow
pip install --quiet "git+file://$checkout"
start_and_run from-git --set 'sweep={}' --set mesh.cells_per_diameter=6
