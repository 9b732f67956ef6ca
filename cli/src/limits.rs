//! Living within `ulimit -v` and `ulimit -d`, and ending with a message when memory runs out. Left
//! alone, Rust and C++ both abort. A store survives such an end as it survives a kill.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    panic,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

const MESSAGE: &str = "error: out of memory; raise `ulimit -v` or the job's memory, or give fewer \
                       --threads or a smaller --memory. Stored blocks are safe\n";

const MESSAGE_FOR_A_LIST: &str =
    "error: out of memory: the list is too large to hold here; split it into smaller files\n";

/// The Python module holds this crate too, and must not end a process that merely imports it.
static OWNS_THE_PROCESS: AtomicBool = AtomicBool::new(false);
static HOLDS_A_LIST: AtomicBool = AtomicBool::new(false);

/// The system's allocator. After [`prepare`], it ends the process where that would fail.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each call is passed on unchanged to `System`, and so is each result that is returned.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and `memory` came from `System`.
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract, and `memory` came from `System`.
        unsafe { System.dealloc(memory, layout) }
    }
}

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() && OWNS_THE_PROCESS.load(Relaxed) {
        out_of_memory();
    }
    memory
}

/// From now on the memory in use grows with a list: the reader's, and then the engine's.
pub fn blame_the_list_if_it_runs_out() {
    HOLDS_A_LIST.store(true, Relaxed);
}

extern "C" fn out_of_memory() {
    let (message, status) = match HOLDS_A_LIST.load(Relaxed) {
        true => (MESSAGE_FOR_A_LIST, 2),
        false => (MESSAGE, 1),
    };
    // SAFETY: `write` reads only the message. Neither call allocates or takes a lock.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(status);
    }
}

unsafe extern "C" {
    /// `std::set_new_handler`, which has this name in both libstdc++ and libc++.
    #[link_name = "_ZSt15set_new_handlerPFvvE"]
    safe fn set_new_handler(handler: extern "C" fn()) -> Option<extern "C" fn()>;
}

/// Must come before any thread starts.
pub fn prepare() {
    OWNS_THE_PROCESS.store(true, Relaxed);
    set_new_handler(out_of_memory);
    // A new thread maps a stack for signals outside the allocator, and panics if it cannot.
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let message = panic.payload().downcast_ref::<String>();
        if message.is_some_and(|message| message.contains("alternative stack")) {
            out_of_memory();
        }
        usual(panic);
    }));
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        limit_arenas();
        keep_batches();
    }
}

/// glibc would hand the memory of each batch back to the system, which must then clear it again.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_batches() {
    /// More than any one array of a batch.
    const LARGEST: i32 = 4 << 20;
    // SAFETY: `mallopt` takes no pointer, and no other thread is allocating yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 3 * LARGEST);
    }
}

/// glibc reserves 64 MB of address space for each thread that allocates, which `ulimit -v` counts
/// though it is never used. This holds those reserves to a sixteenth of the limit.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn limit_arenas() {
    const LIMIT_PER_ARENA: libc::rlim_t = 16 * (64 << 20);
    let mut limit = libc::rlimit {
        rlim_cur: libc::RLIM_INFINITY,
        rlim_max: libc::RLIM_INFINITY,
    };
    // SAFETY: `getrlimit` writes only to the structure that it is given.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    if let Ok(arenas) = i32::try_from(1 + limit.rlim_cur / LIMIT_PER_ARENA) {
        // SAFETY: `mallopt` takes no pointer, and no other thread is allocating yet.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas) };
    }
}
