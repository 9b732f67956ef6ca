# shellcheck shell=bash disable=SC2034
# For a test with the arguments ARCH [FOLDER]: finds the wheel there, and unpacks the command's archive in $scratch.
[ $# -gt 0 ] || { sed -n '2,3s/^# //p' "$0" >&2 && exit 2; }
arch=$1 dist=${2:+$(realpath "$2")}
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/lib.sh"

dist=${dist:-$(target_folder)/dist}
version=$(workspace_setting version)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
wheel=$dist/eisenstein-$version-cp39-abi3-manylinux_2_28_$arch.whl
[ -f "$wheel" ] || fail "There is no $wheel: run scripts/package $arch."
archive=$scratch/eisenstein-$version-$arch-linux
tar -x -f "$dist/${archive##*/}.tar.gz" -C "$scratch"
