#!/bin/bash
#SBATCH --job-name=nwsat-89
#SBATCH --array=0-63
#SBATCH --cpus-per-task=16
#SBATCH --mem=64G
#SBATCH --time=24:00:00
#
# Searches by norms at order 89. docs/results.md gives the expected cost.
# Submit it with sbatch, with nwsat on the PATH. Submit it again from the same folder to go on.
# `nwsat status 89-*.run` shows the chances spent. The shard that finds ends the others.
set -euo pipefail

nwsat find 89 --engine norm \
  --shard "$SLURM_ARRAY_TASK_ID/64" --run "89-$SLURM_ARRAY_TASK_ID.run" \
  --workers "$SLURM_CPUS_PER_TASK" --memory 62G --timeout 23:55:00 -o 89.txt
scancel "$SLURM_ARRAY_JOB_ID"
