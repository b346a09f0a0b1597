#!/bin/bash
#SBATCH --job-name=nwsat-155
#SBATCH --array=0-7
#SBATCH --cpus-per-task=16
#SBATCH --mem=64G
#SBATCH --time=08:00:00
#
# Searches by the join at order 155, with --fix 36. docs/results.md gives the expected cost.
# Submit it with sbatch, with nwsat on the PATH. Submit it again from the same folder to go on.
# `nwsat status 155-*.run` shows the chances spent. A shard with no find exits with 3.
set -euo pipefail

nwsat find 155 --fix 36 --engine join \
  --shard "$SLURM_ARRAY_TASK_ID/8" --run "155-$SLURM_ARRAY_TASK_ID.run" \
  --memory 63G --timeout 07:55:00 -o 155.txt

# This shard has found, so it ends the others. The array's own number would end this one too.
others=()
for ((task = SLURM_ARRAY_TASK_MIN; task <= SLURM_ARRAY_TASK_MAX; task++)); do
  ((task == SLURM_ARRAY_TASK_ID)) || others+=("${SLURM_ARRAY_JOB_ID}_$task")
done
((${#others[@]} == 0)) || scancel --quiet "${others[@]}" || true
