#!/bin/bash
# A run inside one job, on all the cores that the job is given:
#
#     sbatch workflows/one_node.sbatch SCENARIO OUT [OPTIONS OF radioshed run]
#
# If the job is killed or runs out of time, submit it again: it goes on from the store.
#SBATCH --job-name=radioshed
#SBATCH --cpus-per-task=16
#SBATCH --mem=20G
#SBATCH --time=08:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

exec radioshed run "$1" --out "${2:?give SCENARIO and OUT}" --scheduler processes "${@:3}"
