//! Keeps the symbols of the crates below out of the module's exports. The engine defines `cuInit`
//! and the like, which CuPy or Numba could otherwise bind to in place of the driver's.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-link-arg-cdylib=-Wl,--exclude-libs,ALL");
}
