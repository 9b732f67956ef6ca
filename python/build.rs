//! Makes the module independent of the other libraries in its process.

use std::{env, fs, io, os::unix::fs::symlink, path::PathBuf};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    // The rest is for Linux's linkers and libraries. A Mac has no NVIDIA driver, and one C++ library.
    if env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux") {
        return Ok(());
    }
    // The engine defines `cuInit` and the like, which CuPy or Numba could otherwise bind to in place
    // of the driver's.
    println!("cargo::rustc-link-arg-cdylib=-Wl,--exclude-libs,ALL");

    // A conda environment may load an older libstdc++ than RocksDB was compiled for. RocksDB's crate
    // asks for `-lstdc++`, so the linker is shown a folder in which that can only mean the archive.
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    let link = folder.join("libstdc++.a");
    if link.is_symlink() {
        fs::remove_file(&link)?;
    }
    match static_libstdcxx() {
        Some(archive) => {
            symlink(archive, link)?;
            println!("cargo::rustc-link-search=native={}", folder.display());
        }
        None => println!("cargo::warning=with no libstdc++.a, the module needs the shared library"),
    }
    Ok(())
}

fn static_libstdcxx() -> Option<PathBuf> {
    let compiler = cc::Build::new().cpp(true).try_get_compiler().ok()?;
    // `module load` changes the compiler by changing the path.
    println!("cargo::rerun-if-env-changed=PATH");
    let answer = compiler
        .to_command()
        .arg("-print-file-name=libstdc++.a")
        .output()
        .ok()?;
    let archive = PathBuf::from(String::from_utf8(answer.stdout).ok()?.trim());
    archive.is_file().then_some(archive)
}
