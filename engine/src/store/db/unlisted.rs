//! What can be read of a table file that RocksDB does not list.
//!
//! Nothing is compressed, so a file begins with 0, the key's length, the value's length as a varint, and
//! the key. What is found in this way is only a guess, which the caller must check.

use std::{
    fs::File,
    io::{self, Read},
    os::unix::fs::FileExt,
    path::Path,
};

use super::settings::Column;
use crate::{base::BlockIndex, store::disk::unless_missing};

/// The first key of a table file, if it has one and is still there.
pub(crate) fn first_block(table: &Path) -> io::Result<Option<BlockIndex>> {
    let mut head = Vec::new();
    let read = File::open(table).and_then(|file| file.take(32).read_to_end(&mut head));
    unless_missing(read)?;
    let lengths = head.iter().skip(2).take_while(|&&byte| byte >= 0x80);
    let key = head
        .get(3 + lengths.count()..)
        .and_then(<[u8]>::first_chunk);
    Ok(key.map(|key| BlockIndex(u64::from_be_bytes(*key))))
}

/// The column whose [label](Column::label) a table bears.
pub(crate) fn labelled_column(table: &Path) -> io::Result<Option<Column>> {
    /// A table ends with its properties and a footer, which take under 2 KB.
    const TAIL: u64 = 4096;
    let file = File::open(table)?;
    let length = file.metadata()?.len();
    let mut tail = vec![0; length.min(TAIL) as usize];
    file.read_exact_at(&mut tail, length.saturating_sub(TAIL))?;
    let tail = String::from_utf8_lossy(&tail);
    Ok((Column::BITS.into_iter()).find(|column| tail.contains(&column.label())))
}
