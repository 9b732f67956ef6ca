//! The numbers of a text, without regard to its layout.

use crate::{
    Options, Remarks, bracket, number::excerpt, oeis, preamble::Preamble, sheet::Sheet,
    spaced::Headings, text::Span, title::lost_candidate, value,
};

/// Each whole number that is no part of a name. Commas and blanks always separate.
pub fn of_any_text(text: &str, remarks: &mut Remarks) -> Sheet {
    let is_in_word =
        |c: char| c.is_alphanumeric() || "._+-−*×·^…\u{a0}\u{202f}\u{2009}".contains(c);
    let mut sheet = Sheet::default();
    for Span { line, text } in (Span { line: 1, text }).lines() {
        for word in text.split(|c| !is_in_word(c)) {
            // Emphasis, a full stop, and the `L` of R's integers.
            let number = word.trim().trim_matches('*').trim_end_matches(['.', 'L']);
            // A rounded number is kept, to be refused.
            if value::parse(number).is_ok() || value::is_rounded(number) {
                sheet.push_row(line, [number]);
                if number.len() == 3 && number.starts_with('0') {
                    remarks.warn(
                        line,
                        format!("'{number}' may be the end of a longer number"),
                    );
                }
            } else if value::is_numeric(word)
                || value::is_ellipsis(word)
                || lost_candidate(word).is_some()
            {
                let word = excerpt(word);
                remarks.warn(line, format!("'{word}' is passed over as no whole number"));
            }
        }
    }
    sheet
}

/// The numbers below the titles, if each could be a d, nothing names a column, and nothing stands
/// among them but separators and closed brackets.
pub fn of_bare_list(text: &str, options: &Options) -> Option<Sheet> {
    let preamble = Preamble::of(text, options).ok()?;
    let is_headed =
        preamble.delimited_header.is_some() || Headings::of(&preamble, options).is_some();
    if is_headed || options.column.is_some() {
        return None;
    }
    let mut sheet = Sheet::default();
    let (mut opened, mut closed) = (0, 0);
    for Span { line, text } in preamble.body.code_lines() {
        opened += text.matches(['[', '{', '(']).count();
        closed += text.matches([']', '}', ')']).count();
        let entries =
            bracket::without_assignment(oeis::without_a_number(text).trim_start_matches('{'));
        let words = entries.split(|c| " \t,;|[]{}()~\\".contains(c));
        for word in words.filter(|word| !word.is_empty()) {
            value::candidate(word)?;
            sheet.push_row(line, [word]);
        }
    }
    (opened > 0 && opened == closed).then_some(sheet)
}
