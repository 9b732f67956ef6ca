#!/usr/bin/env bash
# Joins the shards that `submit` started, and verifies the result. Arguments: BINARY START STOP.
# Near its time limit it queues itself again.
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --signal=B:USR1@60
#SBATCH --kill-on-invalid-dep=yes
#SBATCH --open-mode=append
#SBATCH --output=logs/merge.log
set -euo pipefail
out_of_time=false
trap 'out_of_time=true' USR1

binary=$1 start=$2 stop=$3
job=$SLURM_JOB_ID

# The same as in shard.sbatch, which explains it.
step() {
    local finished=logs/.$job.$1 child status=0
    if ((${SLURM_RESTART_COUNT:-0} > 0)) && [[ -e $finished ]]; then return; fi
    "$binary" "$@" &
    child=$!
    while ! $out_of_time && kill -0 "$child" 2>/dev/null; do sleep 0.2; done
    if $out_of_time; then
        kill -TERM "$child" 2>/dev/null || true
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

step merge shard-*.db --store merged.db
# This fails, and names the missing ranges, if a shard is unfinished.
step count "$start" "$stop" --store merged.db --stored-only --json
# Each task has recounted its shard, and the hashes show that these are the same bits.
step verify --store merged.db --no-recount --threads "$SLURM_CPUS_ON_NODE"
step info --store merged.db
rm -f "logs/.$job".*
echo "merged.db is complete and sound, so shard-*.db may be deleted"
