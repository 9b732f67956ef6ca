//! The bytes of formats 1 and 2, which must never change, and decoders that withstand any others.

use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::base::BlockIndex;
use crate::store::{
    Coverage, Origin, Part, Record,
    format::{Summary, codec},
};
use crate::{Counts, CubicCell, CubicTally, Tally};

const INDEX: BlockIndex = BlockIndex(258);

fn golden_record() -> Record {
    let cell = |squarefree, eisenstein, split| CubicCell {
        squarefree,
        eisenstein,
        split,
    };
    let mut cubic = CubicTally::default();
    cubic.all[..2].copy_from_slice(&[cell(90_000, 250, 250), cell(11_000, 50, 7)]);
    cubic.primes[..2].copy_from_slice(&[cell(60, 20, 20), cell(4, 3, 1)]);
    let counts = Counts {
        squarefree: 101_000,
        eisenstein: 300,
        primes: 64,
        eisenstein_primes: 23,
        residues: Some([300, 100_600, 100]),
    };
    Record {
        index: INDEX,
        tally: Tally {
            counts,
            theta_chi: -1.5,
            cubic: Some(cubic),
            ..Tally::default()
        },
        verdicts_hash: [0xaa; 32],
        residues_hash: Some([0xbb; 32]),
        vectors: [true; 2],
        origins: vec![Origin {
            method: "cubic".into(),
            backend: "cpu".into(),
            kernel: "tuned".into(),
            version: "0.1.0".into(),
        }],
    }
}

/// The cells of each row of the table that follows `words` in the manual.
fn table_after(words: &str) -> Vec<Vec<&'static str>> {
    let manual = include_str!("../../../../docs/store-format.md");
    let lines = manual.split_once(words).unwrap().1.lines();
    let rows = lines.skip_while(|line| !line.starts_with("|-")).skip(1);
    let cells =
        |row: &'static str| Some(row.strip_prefix('|')?.split('|').map(str::trim).collect());
    rows.map_while(cells).collect()
}

/// Takes a value of the manual's type `kind` from the front of `bytes`, by the manual's tables alone.
fn take_value(kind: &str, bytes: &mut &[u8]) -> Vec<String> {
    let integer = |bytes: &mut &[u8]| {
        let first = bytes.split_off_first().unwrap().to_string();
        let wide = table_after("as few as will do")
            .into_iter()
            .find(|row| row[0] == first);
        wide.map_or(first.parse().unwrap(), |row| {
            let digits = bytes.split_off(..row[1].parse().unwrap()).unwrap().iter();
            digits.rfold(0_u128, |sum, &digit| sum << 8 | u128::from(digit))
        })
    };
    let (count, kind) = match kind.split_once(' ').unwrap_or((kind, "")) {
        ("u64", _) => return vec![integer(bytes).to_string()],
        ("i128", _) => {
            return [integer(bytes) as i128]
                .map(|n| (n >> 1 ^ -(n & 1)).to_string())
                .into();
        }
        ("string", _) => {
            let length = integer(bytes) as usize;
            return vec![
                str::from_utf8(bytes.split_off(..length).unwrap())
                    .unwrap()
                    .into(),
            ];
        }
        ("summary" | "record", _) => {
            let mut fields = table_after(&format!("A **{kind}**"));
            let has_no_zero = bytes[0] != 0;
            fields.retain(|row| !(row[0].starts_with("0,") && has_no_zero));
            return fields
                .iter()
                .flat_map(|row| take_value(row[1], bytes))
                .collect();
        }
        (count, "bytes") => {
            return Vec::from_iter(
                bytes
                    .split_off(..count.parse().unwrap())
                    .map(|_| "a hash".into()),
            );
        }
        ("list" | "option", rest) => (integer(bytes), rest.trim_start_matches("of ")),
        (count, rest) => (count.parse().unwrap(), rest.trim_start_matches("× ")),
    };
    (0..count).flat_map(|_| take_value(kind, bytes)).collect()
}

#[test]
fn a_record_has_the_manuals_bytes_and_the_manual_suffices_to_decode_them() {
    let (example, bytes) = (table_after("a made-up record"), golden_record().encode());
    let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(
        hex,
        String::from_iter(example.iter().map(|row| row[1].replace(['`', ' '], "")))
    );
    assert_eq!(Record::decode(INDEX, &bytes), Some(golden_record()));
    let (mut rest, values) = (
        &bytes[..],
        example.iter().flat_map(|row| row[2].split_terminator(", ")),
    );
    assert_eq!(take_value("record", &mut rest), Vec::from_iter(values));
    assert_eq!(
        rest,
        xxh3_64_with_seed(&bytes[..bytes.len() - 8], INDEX.0).to_le_bytes()
    );
}

#[test]
fn a_record_without_bits_only_begins_differently() {
    for (vectors, head) in [([false, false], [0, 0, 0]), ([true, false], [0, 1, 0])] {
        let record = Record {
            vectors,
            ..golden_record()
        };
        assert_eq!(
            payload_of(&record),
            [&head[..], &payload_of(&golden_record())].concat()
        );
        assert_eq!(Record::decode(INDEX, &record.encode()), Some(record));
    }
    let impossible = Record {
        vectors: [false, true],
        ..golden_record()
    };
    assert_eq!(Record::decode(INDEX, &impossible.encode()), None);
}

#[test]
fn a_record_with_a_flipped_bit_or_another_key_is_refused() {
    let bytes = golden_record().encode();
    assert_eq!(Record::decode(BlockIndex(259), &bytes), None);
    for damaged in each_bit_flipped(&bytes) {
        assert_eq!(Record::decode(INDEX, &damaged), None);
    }
}

#[test]
fn coverage_has_its_golden_text_and_any_flipped_bit_is_refused() {
    let mut coverage = Coverage::default();
    coverage[Part::Verdicts] = [0..3, 7..1_000_000_000].into_iter().collect();
    coverage[Part::Residues].insert(1..2);
    let text = "format 1\nverdicts 0 3000000\nverdicts 7000000 1000000000000000\n\
                residues 1000000 2000000\nchecksum 33626d88e176dfa0\n";
    assert_eq!(coverage.with_bits(true).to_text(), text);
    coverage[Part::Bits].insert(0..2);
    coverage[Part::ResidueBits].insert(1..2);
    let ending = "residues 1000000 2000000\nbits 0 2000000\nresidue-bits 1000000 2000000\nchecksum";
    assert!(coverage.to_text().starts_with("format 2\n") && coverage.to_text().contains(ending));
    for coverage in [coverage.with_bits(true), coverage] {
        let text = coverage.to_text();
        assert_eq!(Coverage::from_text(text.as_bytes()), Some(coverage));
        for damaged in each_bit_flipped(text.as_bytes()) {
            assert_eq!(Coverage::from_text(&damaged), None);
        }
    }
}

fn each_bit_flipped(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..8 * bytes.len()).map(|bit| {
        let mut damaged = bytes.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        damaged
    })
}

#[test]
fn a_huge_length_is_refused_without_allocating_it() {
    let payload = payload_of(&golden_record());
    let (ranks, origins, method) = (31, payload.len() - 23, payload.len() - 22);
    for (position, length) in [(ranks, 2), (origins, 1), (method, 5)] {
        assert_eq!(payload[position], length);
        // 2^47 elements: an attempt to allocate them would abort the test.
        let mut hostile = payload.clone();
        hostile.splice(position..=position, [0xfd, 0, 0, 0, 0, 0, 0x80, 0, 0]);
        assert_eq!(Record::decode(INDEX, &codec::seal(INDEX.0, hostile)), None);
    }
}

fn payload_of(record: &Record) -> Vec<u8> {
    let mut bytes = record.encode();
    bytes.truncate(bytes.len() - 8);
    bytes
}

/// The checksum is made right, so that the bytes reach the decoder proper.
fn decode_sealed(payload: Vec<u8>) {
    let bytes = codec::seal(INDEX.0, payload);
    if let Some(record) = Record::decode(INDEX, &bytes) {
        assert!(record.tally.counts.squarefree <= 125_000 && record.tally.theta_chi.is_finite());
        assert!(record.encode().len() <= bytes.len());
    }
    if let Some(summary) = codec::decode(INDEX.0, &bytes).filter(Summary::is_possible) {
        assert!(summary.tally().counts.eisenstein <= summary.tally().counts.squarefree);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn random_bytes_never_break_a_decoder(bytes in vec(prop_oneof![0..3_u8, 250..=255_u8, any::<u8>()], 0..300)) {
        prop_assert_eq!(Record::decode(INDEX, &bytes), None);
        prop_assert_eq!(Coverage::from_text(&bytes), None);
        decode_sealed(bytes);
    }

    #[test]
    fn edited_records_never_break_the_decoder(
        edits in vec((any::<prop::sample::Index>(), 0..3_usize, vec(any::<u8>(), 0..10)), 1..4),
    ) {
        let mut payload = payload_of(&golden_record());
        for (place, removed, inserted) in edits {
            let start = place.index(payload.len() - removed);
            payload.splice(start..start + removed, inserted);
        }
        decode_sealed(payload);
    }
}

#[test]
fn a_record_holds_any_names_of_kernel_and_back_end() {
    let mut record = golden_record();
    record.origins[0].kernel = "a kernel of 2036, ×8".into();
    record.origins[0].backend = "cuda (8 × 显卡) + cpu (avx512)\n".repeat(20);
    assert_eq!(Record::decode(INDEX, &record.encode()), Some(record));
}
