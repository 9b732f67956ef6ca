#!/usr/bin/env bash
# The jobs that `submit` starts. They share a file because Slurm copies only this one to the node.
#   shard BINARY START STOP SHARDS [run options]   a task of the array: classifies its shard, and verifies it
#   merge BINARY START STOP                        joins the shards, and verifies the result
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --signal=B:USR1@60
#SBATCH --open-mode=append
set -euo pipefail
out_of_time=false
trap 'out_of_time=true' USR1

role=$1 binary=$2 range=("$3" "$4")
# Not every cluster hides the cores of other jobs.
threads=(--threads "$SLURM_CPUS_ON_NODE")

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

if [[ $role == shard ]]; then
    task=$SLURM_ARRAY_TASK_ID
    # For the array's last task, SLURM_JOB_ID is the id of the whole array.
    job=${SLURM_ARRAY_JOB_ID}_$task
    shard=("${range[@]}" --shard "$task/$5" --store "shard-$task.db")
    options=("${@:6}")
    [[ ${options[*]} == *--threads* ]] || options+=("${threads[@]}")
    step run "${shard[@]}" "${options[@]}"
    step verify "${shard[@]}" "${threads[@]}"
else
    job=$SLURM_JOB_ID
    step merge shard-*.db --store merged.db
    # This fails, and names the missing ranges, if a shard is unfinished.
    step count "${range[@]}" --store merged.db --stored-only --json
    # Each task has recounted its shard, and the hashes show that these are the same bits.
    step verify --store merged.db --no-recount "${threads[@]}"
    step info --store merged.db
    echo "merged.db is complete and sound, so shard-*.db may be deleted"
fi
rm -f "logs/.$job".*
