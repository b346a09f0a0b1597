#!/bin/bash
#SBATCH --job-name=nwsat-193
#SBATCH --array=0-255
#SBATCH --cpus-per-task=16
#SBATCH --mem=20G
#SBATCH --time=24:00:00
#
# Searches by norms at order 193, with --fix 84. docs/results.md gives the expected cost.
# Submit it with sbatch, with nwsat on the PATH. Submit it again from the same folder to go on.
# `nwsat status 193-*.run` shows the chances spent. A shard with no find exits with 3.
set -euo pipefail

nwsat find 193 --fix 84 --engine norm \
  --shard "$SLURM_ARRAY_TASK_ID/256" --run "193-$SLURM_ARRAY_TASK_ID.run" \
  --memory 19G --timeout 23:55:00 -o 193.txt

# This shard has found, so it ends the others. The array's own number would end this one too.
others=()
for ((task = SLURM_ARRAY_TASK_MIN; task <= SLURM_ARRAY_TASK_MAX; task++)); do
  ((task == SLURM_ARRAY_TASK_ID)) || others+=("${SLURM_ARRAY_JOB_ID}_$task")
done
((${#others[@]} == 0)) || scancel --quiet "${others[@]}" || true
