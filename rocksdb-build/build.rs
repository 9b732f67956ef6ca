//! Compiles RocksDB as a few large files, into one archive that serves every profile.
//!
//! `librocksdb-sys` compiles 343 files that each read the same headers, and does so again for each
//! profile. `.cargo/config.toml` tells it to link a ready-made library instead, and this script makes
//! that library. Where that file does not apply, as under `cargo install --git`, or where the user
//! names a RocksDB of their own in `ROCKSDB_LIB_DIR`, this script does nothing.

mod sources;

use std::{
    env,
    error::Error,
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    thread,
    time::SystemTime,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Those that `librocksdb-sys` gives on every Unix.
const DEFINES: &[&str] = &[
    "NDEBUG",
    "HAVE_ALIGNED_NEW",
    "HAVE_UINT128_EXTENSION",
    "ROCKSDB_PLATFORM_POSIX",
    "ROCKSDB_LIB_IO_POSIX",
];

const LINUX_DEFINES: &[&str] = &[
    "OS_LINUX",
    "ROCKSDB_SCHED_GETCPU_PRESENT",
    "ROCKSDB_AUXV_GETAUXVAL_PRESENT",
    "ROCKSDB_FALLOCATE_PRESENT",
    "ROCKSDB_RANGESYNC_PRESENT",
];

fn main() -> Result<()> {
    let [ours, linked] = ["EISENSTEIN_ROCKSDB_DIR", "ROCKSDB_LIB_DIR"].map(|name| {
        println!("cargo::rerun-if-env-changed={name}");
        env::var_os(name).map(PathBuf::from)
    });
    // With this, `librocksdb-sys` compiles its own after all.
    println!("cargo::rerun-if-env-changed=ROCKSDB_COMPILE");
    let is_wanted = !env::var("ROCKSDB_COMPILE")
        .is_ok_and(|value| value == "1" || value.eq_ignore_ascii_case("true"));
    let Some(folder) = ours.filter(|ours| is_wanted && Some(ours) == linked.as_ref()) else {
        return Ok(());
    };
    let package = PathBuf::from(env::var("DEP_ROCKSDB_CARGO_MANIFEST_DIR")?);
    let (build, groups) = (configure(&package)?, sources::groups(&package)?);
    let recipe = recipe(&build, &groups)?;

    fs::create_dir_all(&folder)?;
    // Two cargos with different profiles may get here at once. Some network file systems have no locks.
    let lock = File::create(folder.join("lock"))?;
    let _ = lock.lock();
    let (archive, stamp) = (folder.join("librocksdb.a"), folder.join("recipe"));
    if !archive.exists() || !fs::read_to_string(&stamp).is_ok_and(|old| old == recipe) {
        fs::write(&stamp, "")?;
        fs::copy(compile(&build, &groups)?, &archive)?;
        // Cargo would take a file written by this script for a change, and run it again.
        let file = File::options().write(true).open(&archive)?;
        file.set_modified(SystemTime::UNIX_EPOCH)?;
        fs::write(&stamp, recipe)?;
    }
    println!("cargo::rerun-if-changed={}", archive.display());
    if let Some(compiler) = on_path(build.try_get_compiler()?.path()) {
        println!("cargo::rerun-if-changed={}", compiler.display());
    }
    Ok(())
}

/// Nothing here depends on the profile.
fn configure(package: &Path) -> Result<cc::Build> {
    let system = match env::var("CARGO_CFG_TARGET_OS")?.as_str() {
        "linux" => LINUX_DEFINES,
        "macos" => &["OS_MACOSX"],
        other => {
            return Err(format!(
                "the quick build of RocksDB does not know {other}: set ROCKSDB_COMPILE=1"
            )
            .into());
        }
    };
    let mut build = cc::Build::new();
    build
        .cpp(true)
        .std("c++20")
        .opt_level(1)
        .debug(false)
        .force_frame_pointer(false);
    build
        .warnings(false)
        .flag("-w")
        .flag("-include")
        .flag("cstdint");
    build.flags([
        "-pipe",
        "-fvisibility=hidden",
        "-fvisibility-inlines-hidden",
    ]);
    build.cpp_link_stdlib(None).cargo_metadata(false);
    build.includes(["rocksdb/include", "rocksdb", "."].map(|folder| package.join(folder)));
    for define in DEFINES.iter().chain(system) {
        build.define(define, None);
    }
    println!("cargo::rerun-if-env-changed=CXX");
    println!("cargo::rerun-if-env-changed=CXXFLAGS");
    Ok(build)
}

/// All that the archive depends on. The paths among the flags hold RocksDB's version.
fn recipe(build: &cc::Build, groups: &[sources::Group]) -> Result<String> {
    let compiler = build.try_get_compiler()?;
    let version = compiler.to_command().arg("--version").output()?.stdout;
    let mut recipe = format!(
        "{}{:?}\n",
        String::from_utf8_lossy(&version),
        compiler.args()
    );
    for group in groups {
        recipe += &format!("-O{}\n{}", group.optimisation, group.text);
    }
    Ok(recipe)
}

/// Compiles as many groups at once as cargo allows, and returns the archive.
fn compile(build: &cc::Build, groups: &[sources::Group]) -> Result<PathBuf> {
    let scratch = PathBuf::from(env::var("OUT_DIR")?);
    let compile_all = |level: &str| -> io::Result<Vec<PathBuf>> {
        let mut build = build.clone();
        for (index, group) in groups.iter().enumerate() {
            if group.optimisation == level {
                let file = scratch.join(format!("group{index}.cc"));
                fs::write(&file, &group.text)?;
                build.file(file);
            }
        }
        build
            .opt_level_str(level)
            .try_compile_intermediates()
            .map_err(io::Error::other)
    };
    // The linker keeps the first copy of a shared inline function, so the best comes first.
    let mut objects = Vec::new();
    thread::scope(|scope| {
        for compiling in sources::LEVELS.map(|level| scope.spawn(move || compile_all(level))) {
            objects.extend(
                compiling
                    .join()
                    .expect("cc reports a failure without a panic")?,
            );
        }
        io::Result::Ok(())
    })?;
    build.clone().objects(objects).try_compile("rocksdb")?;
    Ok(scratch.join("librocksdb.a"))
}

fn on_path(program: &Path) -> Option<PathBuf> {
    let folders = env::var_os("PATH")?;
    let mut places = env::split_paths(&folders).map(|folder| folder.join(program));
    places.find(|place| place.is_file())
}
