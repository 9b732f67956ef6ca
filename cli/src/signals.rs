//! SIGINT and SIGTERM.

use std::{sync::atomic::Ordering, thread, time::Duration};

use anyhow::Result;
use signal_hook::{
    consts::{SIGINT, SIGTERM},
    iterator::Signals,
    low_level,
};

use crate::{context::Context, exit::INTERRUPTED};

/// `timeout` and batch systems signal both a process and its group. Signals this close are one.
const ECHO: Duration = Duration::from_millis(20);

/// Ends the process at the first signal or, if it has `work_to_save`, asks the engine to stop and
/// ends the process at the second.
pub fn watch(context: &Context, work_to_save: bool) -> Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    let (cancel, reporter) = (context.cancel_flag(), context.reporter().clone());
    thread::Builder::new()
        .name("signals".into())
        .spawn(move || {
            signals.forever().next();
            cancel.store(true, Ordering::Relaxed);
            if work_to_save {
                reporter.note("stopping; interrupt again to quit at once");
                thread::sleep(ECHO);
                signals.pending().for_each(drop);
                signals.forever().next();
            }
            reporter.clear();
            reporter.always("interrupted");
            low_level::exit(INTERRUPTED.into());
        })?;
    Ok(())
}
