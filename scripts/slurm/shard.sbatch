#!/usr/bin/env bash
# One task of the array that `submit` starts. Arguments: BINARY SHARDS START STOP [run options].
# A requeued task finds its store and resumes.
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --signal=B:USR1@60
#SBATCH --open-mode=append
#SBATCH --output=logs/shard-%a.log
set -euo pipefail
binary=$1 shards=$2 start=$3 stop=$4
task=$SLURM_ARRAY_TASK_ID
options=("${@:5}")
# Not every cluster hides the cores of other jobs.
[[ ${options[*]} == *--threads* ]] || options+=(--threads "$SLURM_CPUS_ON_NODE")

# Slurm sends USR1 shortly before the time limit: stop cleanly, and queue again for the rest.
out_of_time=false
trap 'out_of_time=true' USR1

"$binary" run "$start" "$stop" --shard "$task/$shards" --store "shard-$task.db" "${options[@]}" &
run=$!
status=0
wait "$run" || status=$?
if $out_of_time; then
    kill -TERM "$run" 2>/dev/null || true
    status=0
    wait "$run" || status=$?
    ((status != 130)) || scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
