//! The processor time spent inside the driver, which a benchmark takes off the process's.

use std::sync::{
    Once,
    atomic::{AtomicU64, Ordering},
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
    let started = thread_nanoseconds();
    let result = work();
    NANOSECONDS.fetch_add(thread_nanoseconds() - started, Ordering::Relaxed);
    result
}

fn thread_nanoseconds() -> u64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `time` is valid to write.
    let status = unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    assert_eq!(status, 0, "threads have a clock");
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}

extern "C" fn report() {
    if let Some(path) = &SETTINGS.own_time {
        let text = NANOSECONDS.load(Ordering::Relaxed).to_string();
        std::fs::write(path, text).expect("the file for own-time is writable");
    }
}
