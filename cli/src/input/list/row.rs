//! One line of a list, cut into fields.

use super::{COLUMN_NAMES, may_be_d};

/// A line without its comment and without the brackets of a vector.
pub struct Row<'a> {
    pub line: usize,
    pub text: &'a str,
}

impl<'a> Row<'a> {
    pub fn new(line: usize, text: &'a str) -> Self {
        let code = without_comment(text);
        // Joined files leave byte-order marks inside, and DOS ends a file with Ctrl-Z. Tabs stay,
        // since one at the start marks an empty cell.
        let blank =
            |c: char| c.is_whitespace() && c != '\t' || "\u{feff}\u{200b}\u{1a}".contains(c);
        let text = without_name(code.trim_matches(blank))
            .trim_start_matches(['[', '{', '('])
            .trim_end_matches(|c| blank(c) || "]};~\\\t".contains(c));
        let text = if code.trim_start().starts_with('(') {
            text.trim_end_matches(')')
        } else {
            text
        };
        Self { line, text }
    }

    /// The fields between separators of any kind, without the empty ones.
    pub fn values(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        // Spaces that do not break belong to a number: they mark off its thousands.
        let separator = |c| matches!(c, ',' | ';' | '|' | ' ' | '\t');
        split_outside_quotes(self.text, separator).filter(|field| !field.is_empty())
    }

    /// The fields between this row's own delimiters.
    pub fn cells(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.delimiter().split(self.text)
    }

    pub fn delimiter(&self) -> Delimiter {
        let divides = |&mark: &char| {
            split_outside_quotes(self.text, |c| c == mark)
                .nth(1)
                .is_some()
        };
        ['\t', ';', ',', '|']
            .into_iter()
            .find(divides)
            .map_or(Delimiter::Space, Delimiter::Mark)
    }

    pub fn wanted_column(&self) -> Option<usize> {
        self.cells().position(|cell| {
            COLUMN_NAMES
                .iter()
                .any(|name| cell.eq_ignore_ascii_case(name))
        })
    }

    /// Whether the row can be passed over without losing a d, even a mistyped one.
    pub fn is_heading(&self) -> bool {
        let numeric = |field: &str| {
            let unsigned = field.trim_start_matches(['+', '-', '−', '.']);
            unsigned.starts_with(char::is_numeric)
        };
        // A title such as "Table 2" has a number that is no d, after a word.
        let title = self.delimiter() == Delimiter::Space
            && !self.values().next().is_some_and(numeric)
            && !self.values().any(may_be_d);
        title || !self.cells().any(numeric)
    }
}

/// Drops what follows `#`, PARI's `\\` or a Markdown fence. A spreadsheet's `#N/A` or `#REF!` is no
/// comment: the row that it stands in may hold a d.
fn without_comment(text: &str) -> &str {
    const ERRORS: [&str; 7] = [
        "#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!",
    ];
    let mut quoted = false;
    let comment = text.char_indices().find(|&(i, c)| {
        let begins = |mark: &&str| text[i..].starts_with(mark);
        quoted ^= c == '"';
        !quoted && ["#", r"\\", "```"].iter().any(begins) && !ERRORS.iter().any(begins)
    });
    comment.map_or(text, |(i, _)| &text[..i])
}

/// Drops the `%1 =` or `v =` before a vector, and the A-number before OEIS terms.
fn without_name(text: &str) -> &str {
    if let Some((_, vector)) = text.split_once('=')
        && vector.trim_start().starts_with(['[', '{'])
    {
        return vector.trim_start();
    }
    match text.strip_prefix('A').and_then(|rest| rest.split_once(' ')) {
        Some((id, terms)) if id.parse::<u32>().is_ok() && !terms.contains(char::is_alphabetic) => {
            terms
        }
        _ => text,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delimiter {
    /// Any run of spaces.
    Space,
    Mark(char),
}

impl Delimiter {
    pub fn split(self, text: &str) -> impl Iterator<Item = &str> {
        let separator = move |c| match self {
            Self::Space => c == ' ' || c == '\t',
            Self::Mark(mark) => c == mark,
        };
        split_outside_quotes(text, separator)
            .filter(move |cell| self != Self::Space || !cell.is_empty())
    }
}

fn split_outside_quotes(
    text: &str,
    separator: impl Fn(char) -> bool,
) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    text.split(move |c| {
        quoted ^= c == '"';
        !quoted && separator(c)
    })
    .map(unquote)
}

pub fn unquote(field: &str) -> &str {
    field.trim().trim_matches(['"', '\'']).trim()
}
