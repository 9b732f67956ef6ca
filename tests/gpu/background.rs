//! A command that runs beside the test, which waits for what it does and never for a set time.

use std::{
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// It is killed if the test ends first.
pub struct Background(pub Child);

impl Background {
    pub fn start(command: &mut Command) -> Self {
        Self(command.stdout(Stdio::null()).spawn().unwrap())
    }

    /// The command must run until `condition` holds.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, mut condition: impl FnMut() -> bool) {
        let ended = self.end_or(what, |_| condition());
        assert!(!ended, "it ended without {what}");
    }

    /// Waits for its end.
    #[track_caller]
    pub fn status(&mut self) -> Option<i32> {
        self.status_while(|_| {})
    }

    /// Does `meanwhile` again and again until it ends.
    #[track_caller]
    pub fn status_while(&mut self, mut meanwhile: impl FnMut(&Child)) -> Option<i32> {
        self.end_or("its end", |child| {
            meanwhile(child);
            false
        });
        self.0.wait().unwrap().code()
    }

    /// Whether it ended before `condition` held.
    #[track_caller]
    fn end_or(&mut self, what: &str, mut condition: impl FnMut(&Child) -> bool) -> bool {
        let began = Instant::now();
        while self.0.try_wait().unwrap().is_none() {
            if condition(&self.0) {
                return false;
            }
            assert!(began.elapsed() < PATIENCE, "waited in vain for {what}");
            thread::sleep(Duration::from_millis(10));
        }
        true
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
