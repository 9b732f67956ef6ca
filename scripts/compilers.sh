# shellcheck shell=bash
# The C++ compiler for RocksDB, and libclang for its bindings. Source it after lib.sh.

NO_COMPILER="RocksDB needs g++ 11 or later, or another C++20 compiler. ${CXX:+CXX is $CXX, which will not do. }\
Name one in CXX, or get one:
  a cluster                 module load gcc, in a version that 'module avail gcc' lists
  Debian 12, Ubuntu 22.04   apt install g++
  Fedora, Rocky 9           dnf install gcc-c++
  Rocky 8                   dnf install gcc-c++ gcc-toolset-13-gcc-c++
  a Mac                     xcode-select --install
  any Linux, without root   conda install -c conda-forge cxx-compiler"

NO_LIBCLANG="RocksDB's bindings need libclang. Name its folder in LIBCLANG_PATH, or get it:
  a cluster                 module load llvm, or clang
  Debian, Ubuntu            apt install libclang-dev
  Fedora, Rocky             dnf install clang-devel
  a Mac                     xcode-select --install
  any Linux, without root   conda install -c conda-forge clang libclang"

# Sets $compiler to $CXX if that is fit, or without $CXX to the first fit one.
find_compiler() {
    local candidates=(c++ g++-{20..11} /opt/rh/gcc-toolset-*/root/usr/bin/g++ clang++) words
    [ -z "${CXX:-}" ] || candidates=("$CXX")
    for compiler in "${candidates[@]}"; do
        read -r -a words <<<"$compiler"
        # GCC 10 takes the flag, but lacks these two.
        "${words[@]}" -std=c++20 -fsyntax-only -x c++ - 2>/dev/null <<<'#include <semaphore>
            enum class Level { low }; using enum Level;' && return
    done
    return 1
}

has_libclang_in() {
    local folder name
    for folder; do
        for name in 'libclang.so*' 'libclang-[0-9]*.so*' libclang.dylib; do
            compgen -G "$folder/$name" >/dev/null && return
        done
    done
    return 1
}

# Sets $libclang to its folder, or to nothing if bindgen looks there anyway.
find_libclang() {
    local folders
    libclang=''
    IFS=: read -r -a folders <<<"${LD_LIBRARY_PATH:-}:$(llvm-config --libdir 2>/dev/null || true)"
    [ -n "${LIBCLANG_PATH:-}" ] && return
    has_libclang_in "${folders[@]}" /usr/lib{,64} /usr/lib/*-linux-gnu /usr/local/lib{,64} /usr/lib{,64}/llvm*/lib{,64} \
        "$(xcode-select --print-path 2>/dev/null)"{,/Toolchains/XcodeDefault.xctoolchain}/usr/lib && return
    [ -n "${CONDA_PREFIX:-}" ] && libclang=$CONDA_PREFIX/lib && has_libclang_in "$libclang"
}

install_compilers() {
    if command -v apt-get >/dev/null; then
        apt_install g++ libclang-dev
    elif command -v dnf >/dev/null; then
        as_root dnf install -y gcc-c++ clang-devel && { find_compiler || as_root dnf install -y gcc-toolset-13-gcc-c++; }
    fi
}

# Leaves what cargo would not find by itself in a file that .cargo/config.toml includes, so that cargo works by hand too.
tell_cargo() {
    local path
    mkdir -p target
    {
        [ -z "$libclang" ] || echo "env.LIBCLANG_PATH = '$libclang'"
        # Cargo links with `cc`, which knows only its own C++ library. A compiler with arguments has no path.
        if path=$(command -v "$compiler") && [ "${path%c++}cc" != "$(command -v cc)" ]; then
            echo "env.CXX = '$path'"
            echo "target.$(rustc --print host-tuple).linker = '$path'"
        fi
    } >"target/compilers.$$"
    mv "target/compilers.$$" target/compilers.toml
}
