# shellcheck shell=bash
# Shared by the tests that need a Slurm, which run as
#   EISENSTEIN=BINARY scripts/slurm/with-local-cluster tests/storage/TEST
set -euo pipefail
: "${SLURM_CONF:?run this through scripts/slurm/with-local-cluster}"
# shellcheck disable=SC2034
submit=$(dirname "$0")/../../scripts/slurm/submit
EISENSTEIN=$(realpath "$EISENSTEIN")
work=$(mktemp -d)
trap 'tail -n 30 "$work"/logs/* 2>/dev/null || true; rm -rf "$work"' EXIT
trap 'echo "$0: line $LINENO failed" >&2' ERR

await() {
    for _ in $(seq 600); do
        "$@" && return
        sleep 0.5
    done
    echo "gave up waiting until $*" >&2
    return 1
}
is_in_state() { [[ $(squeue --noheader --array --states=all --jobs="$1" --format=%T) == "$2" ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

# Slurm would hold a requeued job for two minutes. Much sooner than this, the node still takes it for
# the killed one.
restart_soon() {
    await is_in_state "$1" PENDING
    scontrol update job="$1" StartTime=now+10
}

# Usage: has_digest_of_one_run [START] STOP
has_digest_of_one_run() {
    local merged
    "$EISENSTEIN" run "$@" --store "$work/single.db" --quiet
    merged=$("$EISENSTEIN" info --store "$work/merged.db" | grep ^digest)
    "$EISENSTEIN" info --store "$work/single.db" | grep -x "$merged"
}
