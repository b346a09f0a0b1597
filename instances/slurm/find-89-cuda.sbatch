#!/bin/bash
#SBATCH --job-name=nwsat-89
#SBATCH --array=0-7
#SBATCH --gpus=1
#SBATCH --cpus-per-task=4
#SBATCH --mem=8G
#SBATCH --time=03:00:00
#
# Searches by norms at order 89, with one card for each shard.
# docs/results.md gives the expected cost.
# Submit it with sbatch, with nwsat and its extra `cuda` on the PATH.
# Submit it again from the same folder to go on.
# `nwsat status 89-*.run` shows the chances spent. A shard with no find exits with 3.
set -euo pipefail

nwsat find 89 --engine norm --device cuda \
  --shard "$SLURM_ARRAY_TASK_ID/8" --run "89-$SLURM_ARRAY_TASK_ID.run" \
  --memory 7G --timeout 02:55:00 -o 89.txt

# This shard has found, so it ends the others. The array's own number would end this one too.
others=()
for ((task = SLURM_ARRAY_TASK_MIN; task <= SLURM_ARRAY_TASK_MAX; task++)); do
  ((task == SLURM_ARRAY_TASK_ID)) || others+=("${SLURM_ARRAY_JOB_ID}_$task")
done
((${#others[@]} == 0)) || scancel --quiet "${others[@]}" || true
