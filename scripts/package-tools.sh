# shellcheck shell=bash
# conda-forge's compilers for the oldest Linux that the package serves. Source it after lib.sh.

# That of Rocky and RHEL 8.
OLDEST_GLIBC=2.28

# Makes an environment in the folder $1, with the packages that follow.
conda_environment() {
    command -v micromamba >/dev/null || fail "This needs programs from conda-forge: install micromamba, and put it on PATH."
    micromamba create --quiet --yes --override-channels --channel conda-forge --prefix "$@" >&2
}

# Sets $toolchain to a folder with the compilers for the architecture $1, which it fetches on first use.
fetch_toolchain() {
    local packages
    packages=("gxx_linux-${1#x86_}=14" "sysroot_linux-${1#x86_}=$OLDEST_GLIBC"
        {rust,rust-src}="$(workspace_setting rust-version)")
    toolchain=${XDG_CACHE_HOME:-$HOME/.cache}/eisenstein/package-$1
    [ "$(cat "$toolchain/ready" 2>/dev/null)" != "${packages[*]}" ] || return 0
    rm -rf "$toolchain"
    conda_environment "$toolchain" "${packages[@]}"
    # The compiler would write its own folder into every program, as a place to look for libraries.
    sed -i 's/%{!static:-rpath [^}]*}//' "$toolchain"/lib/gcc/*/*/specs
    # In the first folder `-lstdc++` can only mean the archive. The second has what every Linux has beside glibc.
    mkdir "$toolchain"/{static,unwinder}
    ln -s "$toolchain/lib/gcc/$1"-*/*/libstdc++.a "$toolchain/static"
    ln -s "$toolchain/lib/gcc/$1"-*/*/libgcc_s.so.1 "$toolchain/unwinder"
    echo "${packages[*]}" >"$toolchain/ready"
}

# From here on cargo builds for the architecture $1 and the oldest glibc, into the folder $2. Sets $on_old_linux
# to the words that run a program there, with that glibc and none of this machine's libraries.
use_toolchain() {
    local arch=$1 sysroot folder flags
    fetch_toolchain "$arch"
    sysroot=$toolchain/$arch-conda-linux-gnu/sysroot
    on_old_linux=("$sysroot/lib64/ld-$OLDEST_GLIBC.so" --inhibit-cache --library-path "$sysroot/lib64:$toolchain/unwinder")

    unset CFLAGS CXXFLAGS ROCKSDB_COMPILE ROCKSDB_LIB_DIR EISENSTEIN_ROCKSDB_DIR
    export PATH=$toolchain/bin:$PATH CARGO_TARGET_DIR=$2 CARGO_BUILD_TARGET=$arch-unknown-linux-gnu
    export CC=$arch-conda-linux-gnu-gcc CXX=$arch-conda-linux-gnu-g++ AR=$arch-conda-linux-gnu-ar
    export "CARGO_TARGET_${arch^^}_UNKNOWN_LINUX_GNU_LINKER=$CC" BINDGEN_EXTRA_CLANG_ARGS="--sysroot='$sysroot'"
    flags=("-Lnative=$toolchain/static" -Cstrip=symbols)
    # Error messages name source files.
    for folder in "${CARGO_HOME:-$HOME/.cargo}" "$toolchain" "$CARGO_TARGET_DIR"; do
        flags+=("--remap-path-prefix=$folder=.")
        CXXFLAGS+=" '-ffile-prefix-map=$folder=.'"
    done
    CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}")
    export CARGO_ENCODED_RUSTFLAGS CXXFLAGS CC_SHELL_ESCAPED_FLAGS=1

    if [ "$arch" != "$(uname -m)" ]; then
        command -v "qemu-$arch" >/dev/null || fail "Packaging for $arch needs qemu-$arch: on Debian, install qemu-user."
        on_old_linux=("qemu-$arch" "${on_old_linux[@]}")
        export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind
    fi
}
