//! Finding conflicting accesses by two streams that no event, and no wait by the host, orders.

use std::{collections::BTreeMap, ops::Range};

use crate::{
    driver::Handle,
    error::Code,
    memory::{Access, Fault, Outcome},
};

/// A piece of work, by its place on its stream, counting from 1.
#[derive(Clone, Copy, PartialEq)]
pub struct Position {
    pub stream: Handle,
    pub number: u64,
}

/// How much of each stream's work is certain to be over: a vector clock.
#[derive(Clone, Default)]
pub struct Progress(BTreeMap<Handle, u64>);

impl Progress {
    pub fn includes(&self, Position { stream, number }: Position) -> bool {
        self.0.get(&stream).is_some_and(|&over| over >= number)
    }

    pub fn include(&mut self, Position { stream, number }: Position) {
        let over = self.0.entry(stream).or_default();
        *over = number.max(*over);
    }

    pub fn merge(&mut self, other: &Self) {
        for (&stream, &number) in &other.0 {
            self.include(Position { stream, number });
        }
    }
}

/// A stretch of an allocation, from the first byte that was accessed in one way to the last.
pub struct Touch {
    pub allocation: usize,
    pub bytes: Range<usize>,
    pub access: Access,
}

impl Touch {
    fn conflicts_with(&self, other: &Self) -> bool {
        self.allocation == other.allocation
            && self.bytes.start.max(other.bytes.start) < self.bytes.end.min(other.bytes.end)
            && self.access.conflicts_with(other.access)
    }
}

/// Work that has been done.
pub struct Deed {
    pub position: Position,
    pub name: String,
    pub touches: Vec<Touch>,
}

#[derive(Default)]
pub struct History {
    /// What the host has waited for. It precedes all that the host queues from now on.
    pub seen_by_host: Progress,
    deeds: Vec<Deed>,
}

impl History {
    /// Adds a deed that was certain to come `after` some work, unless it conflicts with other work.
    pub fn add(&mut self, deed: Deed, after: &Progress) -> Outcome {
        let conflicts = |earlier: &&Deed| {
            let meets = |old| deed.touches.iter().any(|new| new.conflicts_with(old));
            !after.includes(earlier.position) && earlier.touches.iter().any(meets)
        };
        if let Some(earlier) = self.deeds.iter().find(conflicts) {
            let reason = format!(
                "a race between streams: nothing orders {} after {}",
                deed.name, earlier.name
            );
            return Err(Fault::new(Code::LAUNCH_FAILED, reason));
        }
        self.deeds.push(deed);
        Ok(())
    }

    /// Forgets what precedes both the host and the `next` work of every stream.
    pub fn prune(&mut self, next: &[&Progress]) {
        self.deeds.retain(|deed| {
            let mut all = next.iter().copied().chain([&self.seen_by_host]);
            all.any(|progress| !progress.includes(deed.position))
        });
    }
}
