# shellcheck shell=bash
# The licences of all that the package links in. Source it after package-tools.sh.

# Prints "NAME vVERSION|LICENCE" for each crate from the registry.
linked_crates() {
    local tree=(cargo tree --locked --edges 'normal,no-proc-macro' --prefix none --format '{p}|{l}|')
    {
        "${tree[@]}" -p eisenstein-python || return
        # Rust's own notice leaves out some of what its library holds.
        RUSTC_BOOTSTRAP=1 "${tree[@]}" --features backtrace --manifest-path "$toolchain/lib/rustlib/src/rust/library/std/Cargo.toml"
    } | grep -v ' (/' | cut -d '|' -f 1,2 | sort -u
}

# Prints the heading $1, and then the files that follow.
licence_section() {
    printf '\n==== %s\n\n' "$1"
    cat /dev/null "${@:2}"
}

third_party_licences() {
    local crate terms folder files
    echo "What eisenstein holds besides its own code and Rust's standard library, for which see LICENSE-RUST.html."
    echo "Where a crate offers Apache-2.0 and has no text of its own, see LICENSE-APACHE."
    licence_section "GCC's libstdc++: GPL-3.0 WITH GCC-exception-3.1" "$toolchain"/share/licenses/libstdc++/*
    linked_crates | while IFS='|' read -r crate terms; do
        folder=$(compgen -G "${CARGO_HOME:-$HOME/.cargo}/registry/src/*/${crate/ v/-}" | sed -n 1p) ||
            fail "The source of $crate is not in cargo's registry."
        mapfile -t files < <(find "$folder" -maxdepth 1 -type f -iregex '.*/\(licen[cs]e\|copy\|notice\)[^/]*' | sort)
        [[ ${#files[@]} != 0 || $terms == *Apache-2.0* ]] || fail "$crate has no text for its licence, $terms."
        licence_section "$crate: $terms" "${files[@]}"
        if [[ $crate == librocksdb-sys* ]]; then
            licence_section "RocksDB, with LevelDB: Apache-2.0 AND BSD-3-Clause" "$folder"/rocksdb/LICENSE.{Apache,leveldb}
            licence_section "xxHash, in RocksDB: BSD-2-Clause"
            sed -n '/xxHash - Extremely Fast/,${p;/\*\//q}' "$folder/rocksdb/util/xxhash.h"
        fi
    done
}

# Writes them beside our own, where the wheel and the archive take them from. It follows `use_toolchain`.
write_licences() {
    cp "$toolchain/share/doc/rust/COPYRIGHT-library.html" LICENSE-RUST.html
    third_party_licences >LICENSE-THIRD-PARTY
}
