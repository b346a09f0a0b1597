#!/bin/bash
#SBATCH --job-name=nwsat-53
#SBATCH --array=0-7
#SBATCH --cpus-per-task=8
#SBATCH --mem=32G
#SBATCH --time=02:00:00
#
# Classifies order 53. docs/results.md gives the expected cost.
# Submit it with sbatch, with nwsat on the PATH. Submit it again from the same folder to go on.
# Each shard exits with 3, since it covers only its part. When all have ended:
#
#     nwsat merge 53-*.run -o 53.run && nwsat export 53.run -o 53.txt && nwsat audit 53.txt
set -euo pipefail

nwsat classify 53 --engine parity \
  --shard "$SLURM_ARRAY_TASK_ID/8" --run "53-$SLURM_ARRAY_TASK_ID.run" \
  --memory 30G --timeout 01:55:00
