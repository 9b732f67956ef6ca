//! Random d, written in each layout among hostile notes, come back exactly or are refused.

use fastrand::Rng;
use serde_json::json;

use super::{Options, values_with};

/// Pieces of notes that look like d, separators, comments, brackets or headers.
const HOSTILE: [&str; 30] = [
    "5", "13", "101", "1,901", "d", "d=37", "h=5", "[5]", "[5, 5]", "(", "]", "{", ",", ";", "\t",
    "|", " ", "\"", "'", "#", "# ", "\\\\", "//", "(*", "\n", "\n141,", "prime", "2.2.5.1",
    "1e+11", "é",
];

struct Row {
    d: u64,
    class_number: u64,
    note: String,
}

fn rows(rng: &mut Rng) -> Vec<Row> {
    let bits = rng.choice([7, 12, 30, 56]).unwrap();
    let height = rng.usize(2..6);
    let row = |_| {
        let d = 8 * rng.u64(0..1 << bits) + 5;
        let class_number = rng.choice([1, 3, 5, 13]).unwrap().min(d.isqrt());
        let note = (0..rng.usize(0..4))
            .map(|_| rng.choice(HOSTILE).unwrap())
            .collect();
        Row {
            d,
            class_number,
            note,
        }
    };
    (0..height).map(row).collect()
}

fn delimited(rows: &[Row], rng: &mut Rng, has_header: bool) -> String {
    let turn = rng.usize(0..3);
    let mut writer = csv::WriterBuilder::new()
        .delimiter(rng.choice(*b",;\t|").unwrap())
        .from_writer(Vec::new());
    let header = has_header.then(|| ["d", "h", "note"].map(String::from));
    // With no header, a note that is a bare number would be one more entry of a list.
    let lead = if has_header { "" } else { "note " };
    let cells = |row: &Row| {
        [
            row.d.to_string(),
            row.class_number.to_string(),
            format!("{lead}{}", row.note),
        ]
    };
    for mut record in header.into_iter().chain(rows.iter().map(cells)) {
        record.rotate_left(turn);
        writer.write_record(record).unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

fn aligned(rows: &[Row]) -> String {
    let line = |row: &Row| {
        let note = row.note.replace(['\n', '\t'], " ");
        format!("{note:<24}{:>20}{:>4}\n", row.d, row.class_number)
    };
    format!("{:<24}{:>20}{:>4}\n", "note", "d", "h") + &rows.iter().map(line).collect::<String>()
}

fn records(rows: &[Row]) -> impl Iterator<Item = String> {
    rows.iter()
        .map(|row| json!({ "note": row.note, "h": row.class_number, "d": row.d }).to_string())
}

fn lmfdb(rows: &[Row]) -> String {
    let row = |row: &Row| format!("[{}, [{}], {}]", json!(row.note), row.class_number, row.d);
    let data: Vec<String> = rows.iter().map(row).collect();
    format!(
        "columns = [\"note\", \"cyc\", \"disc\"];\ndata = {{[\n{}\n]}};\n",
        data.join(",\n")
    )
}

fn vector(rows: &[Row], rng: &mut Rng) -> String {
    let (open, close, comment) = rng
        .choice([
            ("%5 = List([", "])", "\\\\"),
            ("L := {@ ", " @};", "//"),
            ("Out[13]= {", "}", "#"),
            ("array([", "], dtype=uint64)", "#"),
        ])
        .unwrap();
    let entry = |row: &Row| {
        let mut digits = row.d.to_string();
        if digits.len() > 1 && rng.bool() {
            digits.insert_str(rng.usize(1..digits.len()), "\\\n");
        }
        format!("{digits} {comment} {}\n", row.note.replace('\n', " "))
    };
    format!(
        "{open}{}{close}",
        rows.iter().map(entry).collect::<Vec<_>>().join(", ")
    )
}

fn lines(rows: &[Row], line: impl Fn(usize, &Row) -> String) -> String {
    rows.iter()
        .enumerate()
        .map(|(i, row)| line(i + 1, row) + "\n")
        .collect()
}

#[test]
fn a_written_list_comes_back_exactly_or_is_refused() {
    const ROUNDS: usize = 1000;
    let mut rng = Rng::with_seed(5);
    // Each layout, with the percentage of its files that may be refused as ambiguous.
    type Writer = fn(&[Row], &mut Rng) -> String;
    let layouts: [(&str, usize, Writer); 10] = [
        ("CSV", 15, |rows, rng| delimited(rows, rng, true)),
        ("CSV without a header", 50, |rows, rng| {
            delimited(rows, rng, false)
        }),
        ("aligned", 60, |rows, _| aligned(rows)),
        ("JSON", 0, |rows, _| {
            format!("[{}]", records(rows).collect::<Vec<_>>().join(","))
        }),
        ("JSON lines", 0, |rows, _| {
            records(rows).collect::<Vec<_>>().join("\n")
        }),
        ("LMFDB", 0, |rows, _| lmfdb(rows)),
        ("vector", 0, vector),
        ("b-file", 1, |rows, _| {
            // With one blank, rows such as `1 901` could each be one d.
            let is_short = rows.iter().all(|row| (100..1000).contains(&row.d));
            let gap = if is_short { "  " } else { " " };
            lines(rows, |n, row| format!("{n}{gap}{}", row.d))
        }),
        ("labels", 0, |rows, _| {
            lines(rows, |_, row| format!("2.2.{}.1", row.d))
        }),
        ("class groups", 1, |rows, _| {
            lines(rows, |_, row| {
                format!("{} cyc=[{}]", row.d, row.class_number)
            })
        }),
    ];
    let mut faults = Vec::new();
    for (name, percentage, write) in layouts {
        let mut refusals = Vec::new();
        for _ in 0..ROUNDS {
            let rows = rows(&mut rng);
            let text = write(&rows, &mut rng);
            match values_with(&text, &Options::default()) {
                // A number outside the family is refused at the next stage.
                Ok(found) if found.iter().any(|d| d % 8 != 5) => refusals.push(text),
                Ok(found) if found.iter().eq(rows.iter().map(|row| &row.d)) => {}
                Ok(found) => faults.push(format!("{name}: {text:?} was read as {found:?}")),
                Err(refusal) => refusals.push(format!("{text:?}: {refusal}")),
            }
        }
        if 100 * refusals.len() > percentage * ROUNDS {
            faults.push(format!(
                "{name}: {} refused, such as {}",
                refusals.len(),
                refusals[0]
            ));
        }
    }
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(40)].join("\n")
    );
}
