//! The bytes of records and index nodes: bincode, then a checksum.

use bincode::{Decode, Encode, config::Config};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The most that decoding one value may allocate. A real record needs under 4 KiB.
const DECODING_LIMIT: usize = 1 << 16;

fn config<const LIMIT: usize>() -> impl Config {
    bincode::config::standard()
        .with_little_endian()
        .with_variable_int_encoding()
        .with_limit::<LIMIT>()
}

/// The key seeds the checksum, so a sound value under the wrong key is caught too.
pub(crate) fn seal(key: u64, mut payload: Vec<u8>) -> Vec<u8> {
    let checksum = xxh3_64_with_seed(&payload, key);
    payload.extend(checksum.to_le_bytes());
    payload
}

pub(crate) fn encode(key: u64, value: impl Encode) -> Vec<u8> {
    let payload = bincode::encode_to_vec(value, config::<DECODING_LIMIT>());
    seal(key, payload.expect("writing to a vector cannot fail"))
}

/// `None` unless `bytes` hold exactly one value and its checksum.
pub(crate) fn decode<T: Decode<()>>(key: u64, bytes: &[u8]) -> Option<T> {
    decode_within::<T, DECODING_LIMIT>(key, bytes)
}

/// Like [`decode`], for a value that may allocate up to `LIMIT` bytes.
pub(crate) fn decode_within<T: Decode<()>, const LIMIT: usize>(
    key: u64,
    bytes: &[u8],
) -> Option<T> {
    let (payload, checksum) = bytes.split_last_chunk()?;
    if xxh3_64_with_seed(payload, key) != u64::from_le_bytes(*checksum) {
        return None;
    }
    let (value, used) = bincode::decode_from_slice(payload, config::<LIMIT>()).ok()?;
    (used == payload.len()).then_some(value)
}
