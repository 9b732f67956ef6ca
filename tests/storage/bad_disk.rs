//! A disk whose reads fail or hang, by way of `bad_disk.c`.

use std::{
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{self, Command},
    sync::LazyLock,
};

use serde_json::json;

use super::{Running, STORE, Sandbox, assert_says, manifest, read_files, write_files};

static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/storage/bad_disk.c");
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bad_disk.so");
    // Another run of the tests may be using the library.
    let draft = library.with_extension(process::id().to_string());
    let mut compiler = Command::new("cc");
    compiler
        .args(["-shared", "-fPIC", "-o"])
        .args([&draft, &source]);
    assert!(compiler.status().unwrap().success());
    std::fs::rename(draft, &library).unwrap();
    library
});

impl Sandbox {
    fn on_bad_disk(&self, line: &str, from_read: u64) -> Command {
        let mut command = self.command(line);
        command.env("LD_PRELOAD", &*LIBRARY);
        command.env("BAD_READ", from_read.to_string());
        // A merge writes on while its source hangs.
        command.env(
            "BAD_FOLDER",
            line.strip_prefix("merge ").map_or("/", |_| "/source/"),
        );
        command
    }

    /// The command, hanging at its `read`-th read of a table. `None` if it succeeded with fewer.
    pub(super) fn stalled_at(&self, line: &str, read: u64) -> Option<Running> {
        let mut running = Running::start(&mut self.on_bad_disk(line, read));
        let log = BufReader::new(running.0.as_mut().unwrap().stderr.as_mut().unwrap());
        let mut said = String::new();
        for line in log.lines().map(Result::unwrap) {
            if line.contains("gone bad") {
                return Some(running);
            }
            said += &line;
        }
        assert!(running.finish().status.success(), "{line}: {said}");
        None
    }
}

fn a_read_that_fails_is_named_and_no_repair_discards_a_block_for_it(sandbox: Sandbox) {
    sandbox.succeed("run 3e6");
    let (digest, sound) = (sandbox.digest(STORE), read_files(&sandbox.path(STORE)));
    let mut broken = sound.clone();
    broken.remove(&manifest(&sound));
    for files in [sound, broken] {
        let mut refusals = 0;
        for read in (1..).step_by(7) {
            write_files(&sandbox.path(STORE), &files);
            let mut repair = sandbox.on_bad_disk("verify --repair --sample 0 --json", read);
            // Long enough that trying again at once does not always help.
            let failing = if read % 2 == 1 { "1" } else { "40" };
            let output = repair.env("BAD_READS", failing).output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            let repair = if output.status.success() {
                serde_json::from_slice(&output.stdout).unwrap()
            } else {
                assert_says(&said, "Input/output error");
                assert!(!said.contains("is damaged"), "read {read}: {said}");
                refusals += 1;
                sandbox.json("verify --repair --sample 0")
            };
            assert_eq!(repair["recomputed"], json!([]), "read {read}");
            assert_eq!(sandbox.digest(STORE), digest);
            if !said.contains("gone bad") {
                break;
            }
        }
        assert!(refusals > 0);
    }
}

in_every_mode!(a_read_that_fails_is_named_and_no_repair_discards_a_block_for_it);
