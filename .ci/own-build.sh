# shellcheck shell=bash
# For a step that compiles the program in another way. Source it after scripts/lib.sh.
#
# The step gets the folder $scratch, and in it a copy of the checkout's build as its target folder. So
# the dependencies are not compiled again, and the binary that other steps are running stays as it is.
scripts/setup
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch"/{.cargo,target/release}
(cd "${CARGO_TARGET_DIR:-target}/release" && flock .cargo-lock cp -a .fingerprint build deps "$scratch/target/release")
export CARGO_TARGET_DIR=$scratch/target

# Most of the time that is left would go to optimising these, and the tests run them optimised.
unoptimised=$scratch/.cargo/config.toml
printf 'profile.release.package.%s.opt-level = 0\n' eisenstein eisenstein-engine list-reader >"$unoptimised"
