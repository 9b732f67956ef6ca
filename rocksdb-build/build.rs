//! Compiles RocksDB as a few large files, into one archive that serves every profile.
//!
//! `librocksdb-sys` compiles 343 files that each read the same headers, and does so again for each
//! profile. `.cargo/config.toml` tells it to link a ready-made library instead, and this script makes
//! that library. Where that file does not apply, as under `cargo install --git`, or where the user
//! names a RocksDB of their own in `ROCKSDB_LIB_DIR`, this script does nothing.
//!
//! One checkout may serve several compilers and kinds of machine, even at once. So each recipe has a
//! folder of its own, and the archive in a folder is never replaced by a different one.

mod sources;

use std::{
    env,
    error::Error,
    fs::{self, File},
    hash::{DefaultHasher, Hash, Hasher},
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
    let Some(archives) = ours.filter(|ours| is_wanted && Some(ours.join("none")) == linked) else {
        return Ok(());
    };
    let package = PathBuf::from(env::var("DEP_ROCKSDB_CARGO_MANIFEST_DIR")?);
    let (build, groups) = (configure(&package)?, sources::groups(&package)?);
    let compiler = build.try_get_compiler()?;
    let recipe = recipe(&compiler, &groups)?;

    let folder = archives.join(short_name(&recipe));
    fs::create_dir_all(&folder)?;
    // The lock only saves two cargos the same work. Some network file systems have no locks.
    let lock = File::create(folder.join("lock"))?;
    let _ = lock.lock();
    let archive = folder.join("librocksdb.a");
    if !archive.exists() {
        fs::write(folder.join("recipe"), recipe)?;
        publish(&compile(&build, &groups)?, &archive)?;
    }
    println!("cargo::rustc-link-search=native={}", folder.display());
    println!("cargo::rerun-if-changed={}", archive.display());
    // `module load` changes the compiler by changing the path.
    println!("cargo::rerun-if-env-changed=PATH");
    if let Some(program) = on_path(compiler.path()) {
        println!("cargo::rerun-if-changed={}", program.display());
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
    build.cpp_link_stdlib(None);
    build.includes(["rocksdb/include", "rocksdb", "."].map(|folder| package.join(folder)));
    for define in DEFINES.iter().chain(system) {
        build.define(define, None);
    }
    Ok(build)
}

/// All that the archive depends on. The paths among the flags hold RocksDB's version. The predefined
/// macros show what the flags do not: the system's libraries, and what `-march=native` means here.
fn recipe(compiler: &cc::Tool, groups: &[sources::Group]) -> Result<String> {
    let mut recipe = format!("{:?} {:?}\n", compiler.path(), compiler.args());
    for question in [&["--version"][..], &["-E", "-dM", "-xc++", "/dev/null"]] {
        let answer = compiler.to_command().args(question).output()?;
        if !answer.status.success() {
            let complaint = String::from_utf8_lossy(&answer.stderr);
            return Err(format!("{:?} failed: {complaint}", compiler.path()).into());
        }
        recipe += &String::from_utf8_lossy(&answer.stdout);
    }
    for group in groups {
        recipe += &format!("-O{}\n{}", group.optimisation, group.text);
    }
    Ok(recipe)
}

fn short_name(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// Copies `built` to `archive` so that no other build can see half of it.
fn publish(built: &Path, archive: &Path) -> io::Result<()> {
    let partial = archive.with_extension(short_name(built));
    fs::copy(built, &partial)?;
    let file = File::options().write(true).open(&partial)?;
    // Cargo would take a file written by this script for a change, and run it again.
    file.set_modified(SystemTime::UNIX_EPOCH)?;
    file.sync_all()?;
    fs::rename(partial, archive)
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
    // `cc` would tell cargo to link this copy too.
    let mut archiver = build.clone();
    archiver.cargo_metadata(false).objects(objects);
    archiver.try_compile("rocksdb")?;
    Ok(scratch.join("librocksdb.a"))
}

fn on_path(program: &Path) -> Option<PathBuf> {
    let folders = env::var_os("PATH")?;
    let mut places = env::split_paths(&folders).map(|folder| folder.join(program));
    places.find(|place| place.is_file())
}
