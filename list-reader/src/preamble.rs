//! The comments, titles and header above the data.

use crate::{
    Options, Remarks, Result, bracket,
    header::{Certainty, Header, means_d},
    text::{self, DELIMITERS, Span},
    title::{
        is_caption, is_default_header_of_pandas, is_like_the_next, is_title, lost_candidate,
        report_title,
    },
    value::{self, has_digit, is_numeric},
};

pub struct Preamble<'a> {
    /// The lines that are neither comments nor data.
    pub titles: Vec<Span<'a>>,
    pub comments: Vec<Span<'a>>,
    /// The header that names d, and its delimiter, if it has one.
    pub delimited_header: Option<(Header, u8)>,
    /// All from the first line of data on.
    pub body: Span<'a>,
    /// Whether the body begins as a bracketed list does.
    pub heads_a_bracket: bool,
}

impl<'a> Preamble<'a> {
    pub fn of(text: &'a str, options: &Options) -> Result<Self> {
        let mut preamble = Self {
            titles: Vec::new(),
            comments: Vec::new(),
            delimited_header: None,
            body: Span { line: 1, text },
            heads_a_bracket: false,
        };
        while !preamble.body.text.is_empty() {
            if preamble.delimited_header.is_none() && preamble.body.take_block_comment()? {
                continue;
            }
            let mut rest = preamble.body;
            let line = take_heading(&mut rest);
            let code = text::without_comment(line.text);
            if text::is_filler(code) {
                preamble
                    .comments
                    .extend((code != line.text).then_some(line));
            } else if !preamble.accept_title(line, rest, options) {
                return Ok(preamble);
            }
            preamble.body = rest;
        }
        // A file of nothing but words is an error, not an empty list.
        let is_empty_table = |titles: &[Span]| {
            titles.iter().any(|title| names_d(title.text, options))
                && titles
                    .iter()
                    .all(|title| lost_candidate(title.text).is_none())
        };
        if let Some(first) = preamble.titles.first()
            && !is_empty_table(&preamble.titles)
        {
            preamble.body = Span { line: 1, text };
            while preamble.body.line < first.line {
                preamble.body.take_line();
            }
            preamble.titles.clear();
        }
        Ok(preamble)
    }

    /// Takes the line for a title or header, unless the data begin with it.
    fn accept_title(&mut self, line: Span<'a>, rest: Span<'a>, options: &Options) -> bool {
        let code = text::without_comment(line.text);
        if text::words(code)
            .next()
            .and_then(value::candidate)
            .is_some()
        {
            return false;
        }
        let is_aligned_header =
            |title: &Span| title.text.trim().contains("  ") && names_d(title.text, options);
        let is_under_header =
            self.delimited_header.is_some() || self.titles.last().is_some_and(is_aligned_header);
        if is_under_header && (has_digit(line.text) || is_unclosed(line.text)) {
            let row = line.text.trim_end();
            self.heads_a_bracket = row.starts_with(['[', '(']) && row.ends_with([']', ')']);
            return false;
        }
        if self.delimited_header.is_none() && bracket::begins(code) {
            self.heads_a_bracket = true;
            return false;
        }
        let header = delimited_header(line, options);
        let is_title = header.is_some()
            || text::without_prompt(code).is_some_and(|typed| typed.contains(char::is_alphabetic))
            || is_default_header_of_pandas(code, rest)
            || is_title(line.text)
                && !self.is_row_under_spaced_header(code, options)
                && !is_like_the_next(code, rest)
            || self.titles.len() < 5 && is_caption(code) && header_follows(rest, options);
        if is_title {
            self.titles.push(line);
            self.delimited_header = header.or(self.delimited_header.take());
        }
        is_title
    }

    fn is_row_under_spaced_header(&self, code: &str, options: &Options) -> bool {
        self.titles.last().is_some_and(|above| {
            let mut pairs = text::words(above.text).zip(text::words(code));
            pairs.any(|(name, cell)| means_d(value::bare(name), options) && is_numeric(cell))
                && text::words(above.text).count() == text::words(code).count()
        })
    }

    pub fn report(&self, remarks: &mut Remarks) {
        for &title in &self.titles {
            report_title(title, "taken for a header", remarks);
        }
    }

    /// The line above the data that has `width` names: one that names d, or else the last title.
    pub fn header(&self, width: usize, delimiter: Option<u8>, options: &Options) -> Option<Header> {
        if let Some((header, _)) = &self.delimited_header {
            return Some(header.clone());
        }
        let split = |line: Span, delimiter: Option<u8>, certainty| {
            let text = line.text.trim_matches([' ', '[', ']']);
            let header = match delimiter {
                Some(mark) => Header::new(line.line, text::cells(text, mark), certainty),
                None => Header::new(line.line, text::words(text), certainty),
            };
            (header.names.len() == width && !header.is_prose()).then_some(header)
        };
        let titles = self.titles.iter().rev().map(|&Span { line, text }| {
            let text = text::without_comment(text);
            let title = Span { line, text };
            let sure = delimiter.and_then(|_| split(title, delimiter, Certainty::Sure));
            let typed = text::without_prompt(text).is_some();
            sure.or_else(|| split(title, None, Certainty::Spaced))
                .filter(|_| !typed)
        });
        let comments = self.comments.iter().rev().map(|&Span { line, text }| {
            let text = text.trim_start_matches(['#', '\\', '/', ' ']);
            let marks = [delimiter, Some(b','), None].into_iter();
            marks
                .filter_map(|mark| split(Span { line, text }, mark, Certainty::Commented))
                .next()
        });
        let mut headers = titles.clone().chain(comments).flatten();
        let named = headers.find(|header| !header.columns_of_d(options).is_empty());
        named.or_else(|| titles.clone().next().flatten())
    }
}

/// One line, or several if a heading in quotation marks has a line break.
fn take_heading<'a>(rest: &mut Span<'a>) -> Span<'a> {
    let (line, first) = (rest.line, rest.first_line());

    if is_unclosed(text::without_comment(first)) && !has_digit(first) {
        let second = rest.text[first.len()..].split('\n').nth(1);
        if let Some(second) = second.filter(|second| is_unclosed(second) && !has_digit(second)) {
            let text = rest.take(first.len() + 1 + second.len());
            rest.take_line();
            return Span { line, text };
        }
    }
    rest.take_line()
}

fn is_unclosed(line: &str) -> bool {
    line.matches('"').count() % 2 == 1
}

fn names_d(line: &str, options: &Options) -> bool {
    text::words(line).any(|word| means_d(value::bare(word), options))
}

fn delimited_header(line: Span, options: &Options) -> Option<(Header, u8)> {
    let code = text::without_comment(line.text);
    DELIMITERS.into_iter().find_map(|delimiter| {
        let cells = text::cells(code, delimiter);
        let is_header = cells.clone().nth(1).is_some()
            && cells
                .clone()
                .any(|cell| means_d(value::bare(cell), options))
            && !cells.clone().any(|cell| value::candidate(cell).is_some());
        is_header.then(|| (Header::new(line.line, cells, Certainty::Sure), delimiter))
    })
}

fn header_follows(rest: Span, options: &Options) -> bool {
    let is_header = |line: Span| {
        means_d(value::bare(line.text), options) || delimited_header(line, options).is_some()
    };
    let mut lines = rest.code_lines().take(5);
    let first = lines.find(|&line| is_header(line) || !is_caption(line.text));
    first.is_some_and(is_header)
}
