//! The pipeline's threads, whatever the back end.

use std::process::Command;

use super::Printed;

#[test]
fn threads_that_cannot_start_are_an_error_with_a_remedy() {
    let binary = env!("CARGO_BIN_EXE_eisenstein");
    let line = format!(
        "ulimit -v 4000000; exec '{binary}' count 3e8 --no-store --backend cpu --threads 64"
    );
    let mut shell = Command::new("sh");
    // Stacks of 1 GiB use the limit up long before any allocation can fail.
    shell
        .args(["-c", &line])
        .env("RUST_MIN_STACK", (1 << 30).to_string());
    let printed = Printed::by(&mut shell, 1);
    printed
        .says("could not start the 64 threads")
        .says("--threads");
    assert!(!printed.stderr.contains("panicked"), "{}", printed.stderr);
}
