#!/usr/bin/env bash
# Joins the shards that `submit` started, and verifies the result. Arguments: BINARY START STOP.
# Every step may be repeated, so the job survives requeueing.
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --kill-on-invalid-dep=yes
#SBATCH --open-mode=append
#SBATCH --output=logs/merge.log
set -euo pipefail
binary=$1 start=$2 stop=$3

"$binary" merge shard-*.db --store merged.db
# This fails, and names the missing ranges, if a shard is unfinished.
"$binary" count "$start" "$stop" --store merged.db --stored-only --json
"$binary" verify --store merged.db --threads "$SLURM_CPUS_ON_NODE"
"$binary" info --store merged.db
