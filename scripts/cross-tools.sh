# shellcheck shell=bash
# Compilers for other processors than the host's, fetched on first use into a cache folder.
# Source it after lib.sh.
tools="${XDG_CACHE_HOME:-$HOME/.cache}/eisenstein"

# Unpacks Debian's Rust compiler, clippy and library source, leaving the system's Rust alone.
unpack_debian_rustc() {
    local work library llvm deb program
    apt_install libedit2 libxml2 libz3-4
    apt-cache show rustc-web >/dev/null 2>&1 || as_root apt-get update -qq
    library=$(apt-cache depends libstd-rust-web-dev | grep -o 'libstd-rust-web-[0-9.]\+' | sed -n 1p)
    llvm=$(apt-cache depends "$library" | grep -o 'libllvm[0-9]\+' | sed -n 1p)
    work=$(mktemp -d "$tools/unpack.XXXXXX")
    (cd "$work" && apt-get download -qq rustc-web rust-web-clippy libstd-rust-web-dev rust-web-src "$library" "$llvm")
    for deb in "$work"/*.deb; do
        dpkg -x "$deb" "$work"
        rm "$deb"
    done
    for program in rustc clippy-driver; do
        cat >"$work/$program" <<'WRAPPER'
#!/bin/sh
here=$(dirname "$0")
LD_LIBRARY_PATH="$here/usr/lib/$(uname -m)-linux-gnu" exec "$here/usr/bin/$(basename "$0")" "$@"
WRAPPER
        chmod +x "$work/$program"
    done
    rm -rf "$tools/rustc"
    mv -T "$work" "$tools/rustc"
}

# Prints the path of $1, which is rustc or clippy-driver, from a toolchain that has the source of its
# standard library, for -Zbuild-std.
rust_tool_with_source() {
    mkdir -p "$tools"
    if [ -d "$(rustc --print sysroot)/lib/rustlib/src/rust/library" ]; then
        command -v "$1"
    elif [ -x "$tools/rustc/$1" ] || command -v apt-get >/dev/null; then
        [ -x "$tools/rustc/$1" ] || unpack_debian_rustc >&2
        echo "$tools/rustc/$1"
    else
        echo "The source of Rust's standard library is missing: rustup component add rust-src" >&2
        return 1
    fi
}

rustc_with_source() {
    rust_tool_with_source rustc
}

# Prints the path of the NVIDIA program $1, which is in the PyPI package $2.
nvidia_tool() {
    local folder="$tools/${2//=/_}"
    if [ ! -d "$folder" ]; then
        mkdir -p "$tools"
        python3 -m pip --version >/dev/null 2>&1 || apt_install python3-pip >&2
        rm -rf "$folder.part"
        python3 -m pip install -q --no-deps --root-user-action ignore --target "$folder.part" "$2" >&2
        mv -T "$folder.part" "$folder"
    fi
    find "$folder" -type f -name "$1" | grep .
}

# The assembler of CUDA 12 is the last that knows sm_70, and it knows sm_120 too.
ptxas_path() {
    nvidia_tool ptxas nvidia-cuda-nvcc-cu12==12.9.86
}

shopt -s inherit_errexit
