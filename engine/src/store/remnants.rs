//! Reading table files without RocksDB, which gives up on one that is cut or has a damaged index.
//!
//! Nothing is compressed, so a file is a row of entries: 0, the key's length, the value's length as a
//! varint, the key, and the value. RocksDB's keys are ours with 8 bytes added. What is found in this
//! way is only a guess, which the caller must check.

use std::{
    collections::{HashMap, hash_map::Entry},
    fs::{self, File},
    io::{self, Read},
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
};

use super::{files::unless_missing, settings::Column};
use crate::range::{BLOCK_CANDIDATES, BlockIndex};

const KEY_BYTES: usize = 16;
const VECTOR_BYTES: usize = BLOCK_CANDIDATES / 8;

/// How each entry with a block's bits begins.
const VECTOR_HEAD: [u8; 4] = [
    0,
    KEY_BYTES as u8,
    VECTOR_BYTES as u8 | 0x80,
    (VECTOR_BYTES >> 7) as u8,
];

fn block_at(bytes: &[u8]) -> Option<BlockIndex> {
    Some(BlockIndex(u64::from_be_bytes(*bytes.first_chunk()?)))
}

/// The first key of a table file, if it has one and is still there.
pub(super) fn first_block(table: &Path) -> io::Result<Option<BlockIndex>> {
    let mut head = Vec::new();
    let read = File::open(table).and_then(|file| file.take(32).read_to_end(&mut head));
    unless_missing(read)?;
    let lengths = head.iter().skip(2).take_while(|&&byte| byte >= 0x80);
    Ok(head.get(3 + lengths.count()..).and_then(block_at))
}

/// The column whose [label](Column::label) a table bears.
pub(super) fn labelled_column(table: &Path) -> io::Result<Option<Column>> {
    /// A table ends with its properties and a footer, which take under 2 KB.
    const TAIL: u64 = 4096;
    let file = File::open(table)?;
    let length = file.metadata()?.len();
    let mut tail = vec![0; length.min(TAIL) as usize];
    file.read_exact_at(&mut tail, length.saturating_sub(TAIL))?;
    let tail = String::from_utf8_lossy(&tail);
    Ok((Column::BITS.into_iter()).find(|column| tail.contains(&column.label())))
}

/// Where the vectors of bits lie in each table file that has been looked through.
#[derive(Default)]
pub(super) struct Remnants(HashMap<PathBuf, Vec<(BlockIndex, u64)>>);

impl Remnants {
    /// Whatever in `table` looks like the bits of block `index`.
    pub fn of(&mut self, table: &Path, index: BlockIndex) -> io::Result<Vec<Vec<u8>>> {
        let places = match self.0.entry(table.into()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(places_in(
                &unless_missing(fs::read(table))?.unwrap_or_default(),
            )),
        };
        let wanted = places.iter().filter(|place| place.0 == index);
        let read = |&(_, offset): &(_, u64)| {
            let mut vector = vec![0; VECTOR_BYTES];
            File::open(table)?.read_exact_at(&mut vector, offset)?;
            Ok(vector)
        };
        wanted.map(read).collect()
    }
}

fn places_in(bytes: &[u8]) -> Vec<(BlockIndex, u64)> {
    const BEFORE_VALUE: usize = VECTOR_HEAD.len() + KEY_BYTES;
    let entries = bytes.windows(BEFORE_VALUE + VECTOR_BYTES).enumerate();
    let place = |(offset, entry): (usize, &[u8])| {
        let index = block_at(entry.strip_prefix(&VECTOR_HEAD)?)?;
        Some((index, (offset + BEFORE_VALUE) as u64))
    };
    entries.filter_map(place).collect()
}
