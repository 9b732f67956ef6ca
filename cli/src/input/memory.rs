//! Whether a list is to blame when memory runs out.

use std::sync::atomic::{AtomicBool, Ordering};

static HOLDING_A_LIST: AtomicBool = AtomicBool::new(false);

/// From now on the memory in use grows with a list: the parser's, and then the engine's.
pub fn blame_the_list_if_it_runs_out() {
    HOLDING_A_LIST.store(true, Ordering::Relaxed);
}

/// What to tell the user, as for bad input, if an allocation fails now. It allocates nothing.
pub fn refusal_of_list() -> Option<&'static str> {
    HOLDING_A_LIST.load(Ordering::Relaxed).then_some(
        "error: out of memory: the list is too large to hold here; split it into smaller files\n",
    )
}
