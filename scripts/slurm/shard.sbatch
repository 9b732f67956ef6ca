#!/usr/bin/env bash
# One task of the array that `submit` starts: classifies its shard, and verifies it.
# Arguments: BINARY SHARDS START STOP [run options]. Near its time limit it queues itself again.
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --signal=B:USR1@60
#SBATCH --open-mode=append
#SBATCH --output=logs/shard-%a.log
set -euo pipefail
out_of_time=false
trap 'out_of_time=true' USR1

binary=$1 shards=$2 start=$3 stop=$4
task=$SLURM_ARRAY_TASK_ID
# For the array's last task, SLURM_JOB_ID is the id of the whole array.
job=${SLURM_ARRAY_JOB_ID}_$task
shard=("$start" "$stop" --shard "$task/$shards" --store "shard-$task.db")
options=("${@:5}")
# Not every cluster hides the cores of other jobs.
threads=(--threads "$SLURM_CPUS_ON_NODE")
[[ ${options[*]} == *--threads* ]] || options+=("${threads[@]}")

# Slurm copies only this file to the node, so merge.sbatch has its own copy of `step`.
# Runs `eisenstein` unless an earlier start of this job finished that step. Slurm sends USR1 shortly
# before the time limit: the step then stops, and goes on when the job starts again.
step() {
    local finished=logs/.$job.$1 child status=0
    if ((${SLURM_RESTART_COUNT:-0} > 0)) && [[ -e $finished ]]; then return; fi
    "$binary" "$@" &
    child=$!
    while ! $out_of_time && kill -0 "$child" 2>/dev/null; do sleep 0.2; done
    if $out_of_time; then
        kill -TERM "$child" 2>/dev/null || true
        # A kill costs a second's work at most, and reaching the limit would end the job for good.
        for _ in {1..150}; do kill -0 "$child" 2>/dev/null && sleep 0.2; done
        kill -KILL "$child" 2>/dev/null || true
    fi
    wait "$child" || status=$?
    if $out_of_time && ((status >= 128)); then
        echo "the time limit is near: $job goes back into the queue" >&2
        scontrol requeue "$job"
    fi
    ((status == 0)) || exit "$status"
    touch "$finished"
}

step run "${shard[@]}" "${options[@]}"
step verify "${shard[@]}" "${threads[@]}"
rm -f "logs/.$job".*
