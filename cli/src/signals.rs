//! SIGINT, SIGTERM and SIGHUP.

use std::{
    mem, ptr,
    sync::{
        atomic::{AtomicBool, Ordering},
        mpsc,
    },
    thread,
    time::Duration,
};

use anyhow::{Context as _, Result};
use signal_hook::{
    consts::{SIGALRM, SIGHUP, SIGINT, SIGTERM},
    iterator::Signals,
    low_level,
};

use crate::{context::Context, exit::INTERRUPTED, progress::Reporter};

/// `timeout` and batch systems signal both a process and its group. Signals this close are one.
const ECHO: Duration = Duration::from_millis(20);

/// How long work may take to stop. A hung GPU or disk would outlast the 30 s that Slurm allows.
const GRACE_SECONDS: u32 = 10;

/// How long the end of the process waits for standard error.
const LAST_WORDS: Duration = Duration::from_millis(500);

static WORK_TO_SAVE: AtomicBool = AtomicBool::new(false);

/// Ends the process at the first signal, except during [`saving_work`].
pub fn watch(context: &Context) -> Result<()> {
    // `nohup` ignores SIGHUP so that the command outlives its terminal.
    let hangup = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    let mut signals = Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup))?;
    let (cancel, reporter) = (context.cancel_flag(), context.reporter().clone());
    thread::Builder::new()
        .name("signals".into())
        .spawn(move || {
            signals.forever().next();
            cancel.store(true, Ordering::Relaxed);
            let mut last_words = "interrupted".to_owned();
            if WORK_TO_SAVE.load(Ordering::Relaxed) {
                say(&reporter, |reporter| {
                    reporter.note("stopping; interrupt again to quit at once");
                });
                thread::sleep(ECHO);
                signals.pending().for_each(drop);
                // If this fails, the alarm ends the process by itself.
                _ = signals.add_signal(SIGALRM);
                // SAFETY: `alarm` takes no pointer, and nothing else here sets one.
                unsafe { libc::alarm(GRACE_SECONDS) };
                // A terminal that closes hangs up more than once, and that is no one's impatience.
                if signals.forever().find(|&signal| signal != SIGHUP) == Some(SIGALRM) {
                    last_words = format!(
                        "interrupted, and still not stopped after {GRACE_SECONDS} s; \
                         to resume, run the same command again"
                    );
                }
            }
            let said = say(&reporter, move |reporter| {
                reporter.clear();
                reporter.always(last_words);
            });
            _ = said.recv_timeout(LAST_WORDS);
            low_level::exit(INTERRUPTED.into());
        })
        .context("a thread could not start; raise `ulimit -u` or `ulimit -v`")?;
    Ok(())
}

/// Reports on a thread of its own, since standard error may be blocked, or the reporter locked by a
/// thread that is. The channel closes once that is done, or if no thread can start.
fn say(reporter: &Reporter, words: impl FnOnce(&Reporter) + Send + 'static) -> mpsc::Receiver<()> {
    let (reporter, (speaking, said)) = (reporter.clone(), mpsc::channel());
    _ = thread::Builder::new().spawn(move || {
        words(&reporter);
        drop(speaking);
    });
    said
}

/// While `work` runs, the first signal only asks the engine to stop. A second ends the process, and
/// so does the passing of [`GRACE_SECONDS`].
pub fn saving_work<T>(work: impl FnOnce() -> T) -> T {
    WORK_TO_SAVE.store(true, Ordering::Relaxed);
    let outcome = work();
    WORK_TO_SAVE.store(false, Ordering::Relaxed);
    outcome
}

fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`. With no new action, the call only fills in the old.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
