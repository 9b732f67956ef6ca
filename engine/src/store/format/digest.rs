//! The digest of a store's verdicts, as a BLAKE3 hash that can be put down and taken up again.

use std::fmt;

use bincode::{Decode, Encode};
use blake3::{
    Hasher,
    hazmat::{self, ChainingValue, HasherExt, Mode},
};

/// A hash of which blocks are stored and of their verdicts. It depends on nothing else: not on the
/// method, the back end, the sharding, or whether residues or bits were kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest(blake3::Hash);

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// BLAKE3 is a binary tree over its input. This power of two is enough to fill its SIMD lanes.
const LEAF_BYTES: usize = 1 << 14;

/// Gives what [`blake3::Hasher`] gives, whose state cannot be saved.
#[derive(Default, Encode, Decode)]
pub(crate) struct Digester {
    /// The whole subtrees so far, largest first: one for each bit of `leaves`.
    subtrees: Vec<ChainingValue>,
    leaves: u64,
    /// The input after those, which is not empty if there are any.
    rest: Vec<u8>,
}

impl Digester {
    pub fn update(&mut self, bytes: &[u8]) {
        self.rest.extend(bytes);
        while self.rest.len() > LEAF_BYTES {
            let leaf = self.next_leaf(&self.rest[..LEAF_BYTES]);
            self.rest.drain(..LEAF_BYTES);
            let joining = self.subtrees.len() - self.leaves.trailing_ones() as usize;
            let subtree = joined(&self.subtrees.split_off(joining), leaf);
            self.subtrees.push(subtree);
            self.leaves += 1;
        }
    }

    pub fn finish(&self) -> Digest {
        Digest(match self.subtrees.split_first() {
            None => blake3::hash(&self.rest),
            Some((first, others)) => {
                let right = joined(others, self.next_leaf(&self.rest));
                hazmat::merge_subtrees_root(first, &right, Mode::Hash)
            }
        })
    }

    fn next_leaf(&self, bytes: &[u8]) -> ChainingValue {
        let offset = self.leaves * LEAF_BYTES as u64;
        (Hasher::new().set_input_offset(offset).update(bytes)).finalize_non_root()
    }
}

fn joined(subtrees: &[ChainingValue], last: ChainingValue) -> ChainingValue {
    subtrees.iter().rfold(last, |right, left| {
        hazmat::merge_subtrees_non_root(left, &right, Mode::Hash)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digest_is_blake3_on_both_sides_of_every_edge() {
        let mut rng = fastrand::Rng::with_seed(1);
        let input: Vec<u8> = (0..=17 * LEAF_BYTES).map(|_| rng.u8(..)).collect();
        let edges = (0..=17).map(|leaves| leaves * LEAF_BYTES);
        for length in edges.flat_map(|edge| [edge.saturating_sub(1), edge, edge + 1]) {
            let mut digester = Digester::default();
            for piece in input[..length].chunks(rng.usize(1..3 * LEAF_BYTES)) {
                digester.update(piece);
            }
            assert_eq!(digester.finish().0, blake3::hash(&input[..length]));
        }
    }
}
