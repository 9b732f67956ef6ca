//! The flags that would read a refused text. Each is tried before it is named.

use std::num::NonZeroUsize;

use crate::{
    Column, Options, Remarks, Value, content,
    number::preview,
    read_text,
    sheet::Sheet,
    tabulate,
    value::{self, candidate},
};

/// Trying a column reads the text again, and more would bury the cause.
const MOST_COLUMNS: usize = 3;

/// The clauses to put after a refusal, each with what its flag reads.
pub fn flags_that_read(text: &str, options: &Options) -> String {
    let with_column = |index| Options {
        column: Some(Column::Position(NonZeroUsize::MIN.saturating_add(index))),
        ..options.clone()
    };
    let sheet = tabulate(text, &with_column(1), &mut Remarks::default());
    let columns = sheet.map_or(Vec::new(), |sheet| likely_columns(&sheet));
    let mut advice = String::new();
    for (index, has_outsiders) in columns {
        let mut flags = format!("--column {}", index + 1);
        let mut trial = with_column(index);
        if has_outsiders && !options.skip_invalid {
            flags += " --skip-invalid";
            trial.skip_invalid = true;
        }
        advice.extend(clause(text, &flags, &trial));
    }
    let trial = Options {
        every_number: true,
        ..options.clone()
    };
    // The last number of a list that was cut short may have lost digits.
    if text.matches(['[', '{', '(']).count() <= text.matches([']', '}', ')']).count() {
        advice.extend(clause(text, "--every-number", &trial));
    }
    advice
}

/// The columns that hold the most d, and whether each holds other numbers too. Where no header shows
/// that the text is a table, its rows must be of one length and the column must hold half of the d.
fn likely_columns(sheet: &Sheet) -> Vec<(usize, bool)> {
    let all = sheet
        .cells()
        .filter_map(|cell| candidate(cell.text))
        .count();
    let is_rectangle = sheet.rows().all(|row| row.width() == sheet.widest());
    let found = |index| sheet.column(index).filter_map(candidate).count();
    let most = content::columns(sheet).map(found).max().unwrap_or(0);
    let is_table = sheet.header.is_some() || is_rectangle && 2 * most >= all;
    content::columns(sheet)
        .filter(|&index| is_table && found(index) == most)
        .filter(|&index| sheet.column(index).all(value::is_numeric))
        .take(MOST_COLUMNS)
        .map(|index| (index, most < sheet.height()))
        .collect()
}

fn clause(text: &str, flags: &str, trial: &Options) -> Option<String> {
    let list = read_text(text, trial).ok()?;
    let found = list.values.iter().filter_map(|value| match *value {
        Value::Integer(d) if d % 8 == 5 => Some(d),
        _ => None,
    });
    let count = found.clone().count();
    let is_whole = trial.skip_invalid || count == list.values.len();
    let passes_over = trial.every_number && !list.remarks.warnings.is_empty();
    (count > 0 && is_whole && !passes_over)
        .then(|| format!("; or {flags} reads {}", preview(found)))
}
