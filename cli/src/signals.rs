//! SIGINT, SIGTERM and SIGHUP.

use std::{
    mem, ptr,
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::Duration,
};

use anyhow::{Context as _, Result};
use signal_hook::{
    consts::{SIGHUP, SIGINT, SIGTERM},
    iterator::Signals,
    low_level,
};

use crate::{context::Context, exit::INTERRUPTED};

/// `timeout` and batch systems signal both a process and its group. Signals this close are one.
const ECHO: Duration = Duration::from_millis(20);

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
            if WORK_TO_SAVE.load(Ordering::Relaxed) {
                reporter.note("stopping; interrupt again to quit at once");
                thread::sleep(ECHO);
                signals.pending().for_each(drop);
                // A terminal that closes hangs up more than once, and that is no one's impatience.
                signals.forever().find(|&signal| signal != SIGHUP);
            }
            reporter.clear();
            reporter.always("interrupted");
            low_level::exit(INTERRUPTED.into());
        })
        .context("a thread could not start; raise `ulimit -u` or `ulimit -v`")?;
    Ok(())
}

/// While `work` runs, the first signal only asks the engine to stop, and a second ends the process.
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
