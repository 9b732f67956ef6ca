//! The processor time spent inside the driver, which a benchmark takes off the process's.

use std::{
    sync::{
        Once,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use crate::driver::SETTINGS;

static NANOSECONDS: AtomicU64 = AtomicU64::new(0);

/// Does `work`, and counts the calling thread's time if the setting `own-time` asks for that.
pub fn charge<T>(work: impl FnOnce() -> T) -> T {
    if SETTINGS.own_time.is_none() {
        return work();
    }
    static REGISTER: Once = Once::new();
    // SAFETY: `report` needs nothing but statics, which outlive the handlers.
    REGISTER.call_once(|| assert_eq!(unsafe { libc::atexit(report) }, 0));
    let started = thread_time();
    let result = work();
    let took = thread_time() - started;
    NANOSECONDS.fetch_add(took.as_nanos() as u64, Ordering::Relaxed);
    result
}

/// The processor time of the calling thread so far.
pub fn thread_time() -> Duration {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `time` is valid to write.
    let status = unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    assert_eq!(status, 0, "threads have a clock");
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

extern "C" fn report() {
    if let Some(path) = &SETTINGS.own_time {
        let text = NANOSECONDS.load(Ordering::Relaxed).to_string();
        std::fs::write(path, text).expect("the file for own-time is writable");
    }
}
