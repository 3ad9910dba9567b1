#!/bin/bash
# A run whose workers are further jobs, as the scenario's [cluster] describes them:
#
#     sbatch workflows/national.sbatch workflows/national.toml OUT [OPTIONS OF radioshed run]
#
# This job plans, holds Dask's scheduler and publishes the results. If it is killed, its workers
# end by themselves; submit it again, and it goes on from the store.
#SBATCH --job-name=radioshed-plan
#SBATCH --cpus-per-task=2
#SBATCH --mem=8G
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

exec radioshed run "$1" --out "${2:?give SCENARIO and OUT}" "${@:3}"
