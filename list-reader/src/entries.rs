//! The chosen cells of a table as values. Every row must have its own.

use crate::{
    Message, Options, Remarks, Result,
    column::Selection,
    content::is_all_candidates,
    number::{ROUNDED, excerpt, is_grouped},
    sheet::{CommentedRow, Division, Row, Sheet},
    text::Span,
    value::{self, DOUBLES_ARE_EVEN, Value},
};

/// A spreadsheet keeps 15 digits, so from here on it puts zeros for the last.
const SPREADSHEETS_ROUND: u64 = 10_u64.pow(15);

/// A list that has been read.
#[derive(Debug)]
pub struct List {
    /// What stands in the places of d, in order.
    pub values: Vec<Value>,
    /// What to tell the user about the rest.
    pub remarks: Remarks,
    /// What to add to the refusal of a value.
    pub(super) advice: String,
    sheet: Sheet,
    selection: Selection,
}

impl List {
    pub(super) fn new(
        sheet: Sheet,
        selection: Selection,
        options: &Options,
        mut remarks: Remarks,
    ) -> Result<Self> {
        if let Selection::Column(index) = selection {
            let first_width = sheet.rows().next().map_or(0, |row| row.width());
            let header = sheet.header.as_ref();
            let width = header.map_or(first_width, |header| header.names.len());
            sheet
                .rows()
                .try_for_each(|row| check_row(&sheet, &row, index, width))?;
            check_commented_rows(&sheet, index, width, &mut remarks)?;
        }
        let mut list = Self {
            values: Vec::new(),
            remarks: Remarks::default(),
            advice: String::new(),
            sheet,
            selection,
        };
        list.values = list.parse()?;
        list.check_rounding(options)?;
        list.check_total()?;
        for (Span { line, text }, value) in list.cells().zip(&list.values) {
            if let Value::Integer(d) = value
                && value::is_formula(text)
            {
                remarks.warn(line, format!("'{}' is worked out as {d}", excerpt(text)));
            }
        }
        Ok(Self { remarks, ..list })
    }

    /// Whether rows were taken for a list, although some cell is no d.
    pub(super) fn may_be_a_table(&self) -> bool {
        self.selection == Selection::Everything
            && !self.sheet.is_flat()
            && !is_all_candidates(self.cells().map(|cell| cell.text))
    }

    /// Blames the value at `position`, as the user wrote it.
    pub fn refusal(&self, position: usize, reason: &str) -> Message {
        let Some(Span { line, text }) = self.cells().nth(position) else {
            return Message::new(1, reason);
        };
        Message::new(line, value::blame(text, reason) + &self.advice)
    }

    fn cells(&self) -> Box<dyn Iterator<Item = Span<'_>> + '_> {
        match self.selection {
            Selection::Everything => Box::new(self.sheet.cells()),
            Selection::Column(index) => Box::new(self.sheet.rows().map(move |row| row.cell(index))),
        }
    }

    fn parse(&self) -> Result<Vec<Value>> {
        // One `37.000` may be thousands, but a whole column of such has three decimal places.
        let has_three_places =
            |cell: Span| cell.text.ends_with(".000") || cell.text.ends_with(",000");
        let has_three_places = self.cells().nth(1).is_some() && self.cells().all(has_three_places);
        // Two points in one number mark thousands, and then so does the point of `1.901`.
        let mut with_points = self.cells().filter(|cell| cell.text.contains('.'));
        let has_thousands = self.cells().any(|cell| cell.text.matches('.').count() > 1)
            && with_points.all(|cell| is_grouped(cell.text, '.'));
        let parse = |Span { line, text }: Span| {
            let digits = match has_thousands {
                true => &text.replace('.', ""),
                false => &text[..text.len() - if has_three_places { 4 } else { 0 }],
            };
            value::parse(digits).map_err(|error| Message::new(line, error.to_string()))
        };
        self.cells().map(parse).collect()
    }

    /// Refuses a last row that sums the others and says so. A sum of nine d is 5 mod 8 again.
    fn check_total(&self) -> Result<()> {
        let is_total = |cell: &str| {
            ["total", "sum"]
                .iter()
                .any(|word| cell.to_lowercase().contains(word))
        };
        let (Some(row), [terms @ .., Value::Integer(last)]) =
            (self.sheet.rows().last(), &self.values[..])
        else {
            return Ok(());
        };
        let sum = terms.iter().try_fold(0_u64, |sum, term| match term {
            Value::Integer(term) => sum.checked_add(*term),
            Value::Negative | Value::OtherField => None,
        });
        if sum == Some(*last) && row.cells().any(is_total) {
            let reason = "it is the total of the column; remove its row";
            return Err(self.refusal(terms.len(), reason));
        }
        Ok(())
    }

    /// Refuses an integer that has the form of a rounded one. Under `--skip-invalid` it may be just
    /// a number outside the family, if another of its size has kept its last digit.
    fn check_rounding(&self, options: &Options) -> Result<()> {
        let integers = self.values.iter().map(|value| match *value {
            Value::Integer(integer) => integer,
            Value::Negative | Value::OtherField => 0,
        });
        let unrounded = integers.clone().filter(|&n| rounded_from(n).is_none());
        let intact = unrounded
            .max()
            .filter(|_| options.skip_invalid)
            .unwrap_or(0);
        let mut limits = integers.map(rounded_from);
        match limits.position(|limit| limit.is_some_and(|limit| intact < limit)) {
            Some(position) => Err(self.refusal(
                position,
                &format!("it is even, and seems to have been {ROUNDED}"),
            )),
            None => Ok(()),
        }
    }
}

/// The size from which on a spreadsheet or a double would have made `n` by rounding.
fn rounded_from(n: u64) -> Option<u64> {
    if n >= SPREADSHEETS_ROUND && n.is_multiple_of(10_u64.pow(n.ilog10() - 14)) {
        return Some(SPREADSHEETS_ROUND);
    }
    (n >= DOUBLES_ARE_EVEN && n as f64 as u64 == n).then_some(DOUBLES_ARE_EVEN)
}

/// Refuses a row whose d may have been moved or cut by a missing or a stray separator.
fn check_row(sheet: &Sheet, row: &Row, index: usize, width: usize) -> Result<()> {
    let Span { line, text } = row.cell(index);
    let column = index + 1;
    let next = row.cell(index + 1).text;
    let is_in_place = || {
        let is_thousands = next.len() == 3 && text.len() <= 3;
        row.cells().take(index).all(value::is_digits)
            && !(value::is_numeric(next) && (index > 0 || is_thousands))
            && row
                .cells()
                .skip(width)
                .all(|cell| value::candidate(cell).is_none())
    };
    let reason = if text.is_empty() {
        format!("column {column}, which holds d, is empty; fill it in, or remove the row")
    } else if row.width() > width
        && (sheet.header.is_some() || sheet.division == Division::Blanks || index > 0)
        && !is_in_place()
    {
        format!(
            "there are more columns than the {width} of the first row; \
             put quotation marks around a cell that holds a separator"
        )
    } else if row.width() < width && index > 0 && sheet.division == Division::Blanks {
        format!(
            "there are fewer columns than the {width} of the first row, so column {column} \
             cannot be told; save the table with commas or tabs"
        )
    } else {
        return Ok(());
    };
    Err(Message::new(line, reason))
}

/// Refuses a comment that has the shape of a row with a d. Where the first column holds numbers,
/// `# 2,101` is clearly a row that was commented out, and draws only a warning.
fn check_commented_rows(
    sheet: &Sheet,
    index: usize,
    width: usize,
    remarks: &mut Remarks,
) -> Result<()> {
    let begins_with_numbers = sheet.height() > 0 && sheet.column(0).all(value::is_digits);
    for CommentedRow {
        line,
        cells,
        is_padded,
    } in &sheet.commented_rows
    {
        // A first cell of text may have been cut into several.
        let surplus = cells.len().checked_sub(width);
        let surplus = surplus.filter(|&surplus| surplus == 0 || *is_padded || !begins_with_numbers);
        let places = surplus
            .into_iter()
            .flat_map(|surplus| index..=index + surplus);
        let Some(d) = places
            .filter_map(|i| value::candidate(cells.get(i)?))
            .next()
        else {
            continue;
        };
        let is_commented_out = match (
            cells[0].trim_start_matches(['#', '\\', '/']),
            sheet.division,
        ) {
            (rest, Division::Delimiter) => rest.strip_prefix(' ').is_some_and(value::is_digits),
            (rest, _) => {
                rest.is_empty()
                    && (sheet.header.is_none() || surplus == Some(1) && value::is_digits(&cells[1]))
            }
        };
        if index > 0 && !(begins_with_numbers && is_commented_out) {
            let reason = format!(
                "'{}' could begin a comment or a row with d = {d}; \
                 put the cell in quotation marks, or remove the line",
                excerpt(&cells[0])
            );
            return Err(Message::new(*line, reason));
        }
        remarks.warn(
            *line,
            format!("taken for a comment, although {d} could be a d"),
        );
    }
    Ok(())
}
