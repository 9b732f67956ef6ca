//! Where d is in a table: by the user's word, by a name, or by cells that leave no doubt.

use std::num::NonZeroUsize;

use crate::{
    Column, Message, Options, Remarks, Result,
    content::{self, is_all_candidates},
    header::{Certainty, Header, exact_name},
    number::excerpt,
    sheet::{Division, Sheet},
    value,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// The table is a list, wrapped into lines.
    Everything,
    /// Counted from 0.
    Column(usize),
}

pub fn select(sheet: &Sheet, options: &Options, remarks: &mut Remarks) -> Result<Selection> {
    let header = sheet.header.as_ref();
    match &options.column {
        Some(Column::Position(NonZeroUsize::MIN)) if sheet.is_flat() => {
            return Ok(as_a_list(sheet, remarks));
        }
        Some(Column::Position(position)) => return Ok(Selection::Column(position.get() - 1)),
        Some(Column::Name(name)) if sheet.height() > 0 => {
            let named = header.map(|header| by_name(sheet, header, options));
            let named = named.transpose()?.flatten();
            return named
                .map(Selection::Column)
                .ok_or_else(|| no_such_column(sheet, name));
        }
        _ => {}
    }
    if let Some(header) = header.filter(|header| !is_title(sheet, header, options)) {
        if let Some(index) = by_name(sheet, header, options)? {
            // "# d values" over a b-file names no columns.
            let is_mere_comment = header.certainty == Certainty::Commented
                && content::is_numbered(sheet)
                && is_all_candidates(sheet.column(1));
            return Ok(Selection::Column(if is_mere_comment { 1 } else { index }));
        }
        if header.names.len() > 1 {
            let may_be_title = header.certainty != Certainty::Sure;
            return by_content(sheet, remarks)
                .or_else(|| may_be_title.then(|| all_if_candidates(sheet, remarks))?)
                .or_else(|| beside_an_index(sheet, remarks))
                .ok_or_else(|| cannot_tell(sheet));
        }
    }
    if sheet.is_flat() {
        return Ok(as_a_list(sheet, remarks));
    }
    without_header(sheet, options, remarks)
}

/// Whether the supposed header is a title over a wrapped list, as "Eisenstein d" may be.
fn is_title(sheet: &Sheet, header: &Header, options: &Options) -> bool {
    let is_phrase = header.names.iter().any(|name| name.len() > 5)
        || header.certainty == Certainty::Commented
            && header.names.iter().any(|name| name.len() > 1);
    let is_letter = |name: &str| name.len() == 1 && !value::is_digits(name);
    let names_nothing = header.columns(is_letter).is_empty()
        && header.columns_of_d(options).is_empty()
        && header.columns_with_lesser_names().is_empty();
    let cells = sheet.cells().map(|cell| cell.text);
    // A spreadsheet pads a title with empty cells.
    let is_padded = header.names.iter().skip(1).all(String::is_empty) && names_nothing;
    (header.certainty != Certainty::Sure || is_padded)
        && is_all_candidates(cells.clone())
        && (names_nothing || (sheet.height() > 1 || is_phrase) && content::ascends(cells))
}

fn by_name(sheet: &Sheet, header: &Header, options: &Options) -> Result<Option<usize>> {
    let named = header.columns_of_d(options);
    if named.len() > content::MOST_COLUMNS {
        return Err(cannot_tell(sheet));
    }
    let Some(&first) = named.first() else {
        return Ok(None);
    };
    if named
        .iter()
        .all(|&other| sheet.column(other).eq(sheet.column(first)))
    {
        return Ok(Some(first));
    }
    let has_candidate = |i| sheet.column(i).any(|cell| value::candidate(cell).is_some());
    let exact = header.columns(|name| name == exact_name(options));
    let fitting: Vec<usize> = named
        .iter()
        .copied()
        .filter(|&i| has_candidate(i))
        .collect();
    match (&exact[..], &fitting[..]) {
        (&[index], _) if options.column.is_some() => Ok(Some(index)),
        (_, &[index]) if is_all_candidates(sheet.column(index)) => Ok(Some(index)),
        // Of `disc,d`, the first may be 4d, or d itself where that is 1 mod 4.
        (&[index], _)
            if fitting
                .iter()
                .all(|&other| content::agree_on_candidates(sheet, index, other)) =>
        {
            Ok(Some(index))
        }
        _ => Err(cannot_tell(sheet)),
    }
}

fn without_header(sheet: &Sheet, options: &Options, remarks: &mut Remarks) -> Result<Selection> {
    if content::is_numbered(sheet) {
        return Ok(Selection::Column(1));
    }
    if content::is_own_output(sheet) {
        return Ok(Selection::Column(0));
    }
    let cells = sheet.cells().map(|cell| cell.text);
    let has_labels = content::label_column(sheet).is_some();
    if has_labels && let Some(selection) = by_content(sheet, remarks) {
        return Ok(selection);
    }
    let is_one_line = sheet.height() == 1 && sheet.division != Division::Nesting;
    let is_wrapped = content::ascends(cells.clone()) && sheet.height() > 1;
    if (is_one_line || is_wrapped) && (options.skip_invalid || is_all_candidates(cells.clone())) {
        return Ok(as_a_list(sheet, remarks));
    }
    if let Some(selection) = all_if_candidates(sheet, remarks) {
        return Ok(selection);
    }
    if !is_one_line && let Some(selection) = by_content(sheet, remarks) {
        return Ok(selection);
    }
    // A list with a few faults. They are named next, or else passed over, which needs more proof.
    let (candidates, all) = (
        cells.clone().filter_map(value::candidate).count(),
        cells.count(),
    );
    if options.skip_invalid && 4 * candidates > 3 * all && !content::has_small_column(sheet) {
        remarks.warn(sheet.first_line(), ALL_ARE_READ);
        return Ok(Selection::Everything);
    }
    if !is_one_line
        && !is_wrapped
        && let Some(selection) = beside_an_index(sheet, remarks)
    {
        return Ok(selection);
    }
    (!options.skip_invalid && (is_one_line || 2 * candidates > all))
        .then_some(Selection::Everything)
        .ok_or_else(|| cannot_tell(sheet))
}

const ALL_ARE_READ: &str = "every number is read as a d; if one column holds d, give --column";

fn as_a_list(sheet: &Sheet, remarks: &mut Remarks) -> Selection {
    if content::is_lopsided_pair(sheet) {
        remarks.warn(sheet.first_line(), ALL_ARE_READ);
    }
    Selection::Everything
}

fn all_if_candidates(sheet: &Sheet, remarks: &mut Remarks) -> Option<Selection> {
    is_all_candidates(sheet.cells().map(|cell| cell.text)).then(|| {
        if sheet.height() > 1 || sheet.header.is_some() || content::is_lopsided_pair(sheet) {
            remarks.warn(sheet.first_line(), ALL_ARE_READ);
        }
        Selection::Everything
    })
}

/// The only column of d, where the others hold what could be a d only among numbers that cannot.
fn beside_an_index(sheet: &Sheet, remarks: &mut Remarks) -> Option<Selection> {
    let index = content::sole_candidate_column(sheet, content::has_outsider)?;
    let warning = format!(
        "d is read from column {}, although some numbers beside it could be d",
        index + 1
    );
    remarks.warn(sheet.first_line(), warning);
    Some(Selection::Column(index))
}

fn by_content(sheet: &Sheet, remarks: &mut Remarks) -> Option<Selection> {
    let lesser = sheet
        .header
        .iter()
        .flat_map(Header::columns_with_lesser_names);
    let mut lesser = lesser
        .take(content::MOST_COLUMNS)
        .filter(|&index| sheet.column(index).all(value::is_numeric));
    let found = content::label_column(sheet)
        .or_else(|| lesser.find(|&index| !content::has_rival(sheet, index, content::counts_rows)))
        .or_else(|| content::is_numbered(sheet).then_some(1))
        .or_else(|| content::sole_candidate_column(sheet, content::counts_rows));
    if let Some(index) = found {
        let remark = format!(
            "d is read from column {}; --column chooses another",
            index + 1
        );
        remarks.note(sheet.first_line(), remark);
    }
    found.map(Selection::Column)
}

fn cannot_tell(sheet: &Sheet) -> Message {
    // Where no cell is a d, rounding is the likelier cause.
    let mut cells = sheet.cells();
    if cells
        .clone()
        .all(|cell| value::candidate(cell.text).is_none())
        && let Some(cell) = cells.find(|cell| value::is_rounded(cell.text))
        && let Err(error) = value::parse(cell.text)
    {
        return Message::new(cell.line, error.to_string());
    }
    let reason = format!(
        "cannot tell which column holds d{}; give it the heading d",
        names(sheet)
    );
    Message::new(sheet.first_line(), reason)
}

fn no_such_column(sheet: &Sheet, name: &str) -> Message {
    let line = sheet
        .header
        .as_ref()
        .map_or(sheet.first_line(), |header| header.line);
    let reason = format!(
        "no column is named '{}'{}; give --column another name, or a number",
        excerpt(name),
        names(sheet)
    );
    Message::new(line, reason)
}

fn names(sheet: &Sheet) -> String {
    let names = sheet.header.as_ref().map(|header| header.names.join(", "));
    names.map_or_else(String::new, |names| format!(" (of {})", excerpt(&names)))
}
