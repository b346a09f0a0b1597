#!/bin/bash
#SBATCH --job-name=nwsat-89
#SBATCH --array=0-63
#SBATCH --cpus-per-task=16
#SBATCH --mem=20G
#SBATCH --time=24:00:00
#
# Searches by norms at order 89. docs/results.md gives the expected cost.
# Submit it with sbatch, with nwsat on the PATH. Submit it again from the same folder to go on.
# `nwsat status 89-*.run` shows the chances spent. A shard with no find exits with 3.
set -euo pipefail

nwsat find 89 --engine norm \
  --shard "$SLURM_ARRAY_TASK_ID/64" --run "89-$SLURM_ARRAY_TASK_ID.run" \
  --memory 19G --timeout 23:55:00 -o 89.txt

# This shard has found, so it ends the others. The array's own number would end this one too.
others=()
for ((task = SLURM_ARRAY_TASK_MIN; task <= SLURM_ARRAY_TASK_MAX; task++)); do
  ((task == SLURM_ARRAY_TASK_ID)) || others+=("${SLURM_ARRAY_JOB_ID}_$task")
done
((${#others[@]} == 0)) || scancel --quiet "${others[@]}" || true
