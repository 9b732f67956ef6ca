//! One bracketed list, with its wrappers, comments and line continuations.

use std::borrow::Cow;

use super::{
    entries::Entries,
    syntax::{bracket, formula_length, wrapper},
};
use crate::{
    Message, Result,
    node::{DEEPEST, Kind, Node},
    number::excerpt,
    text::{LineNumber, Span},
    value,
};

pub struct Parser<'a> {
    pub rest: Span<'a>,
}

impl<'a> Parser<'a> {
    /// Moves past blanks, line ends, comments, and the marks of a continued line.
    pub fn skip_blanks(&mut self) -> Result<()> {
        loop {
            let text = self.rest.text;
            self.rest.take(text.len() - text.trim_start().len());
            let text = self.rest.text;
            if ["#", "\\\\", "//", "\\\n"]
                .iter()
                .any(|mark| text.starts_with(mark))
            {
                self.rest.take_line();
            } else if !self.rest.take_block_comment()? {
                return Ok(());
            }
        }
    }

    /// Moves past the `~;` after a list, and a comment on its line.
    pub fn skip_closing_marks(&mut self) -> Result<()> {
        loop {
            let text = self.rest.text;
            self.rest.take(
                text.len()
                    - text
                        .trim_start_matches([' ', '\t', '~', '\'', ';', ':', ','])
                        .len(),
            );
            if !self.rest.take_block_comment()? {
                return Ok(());
            }
        }
    }

    /// Inside a list, a line may also begin with the prompt for more input, or Mathematica's `>`.
    fn skip_blanks_inside(&mut self) -> Result<()> {
        let line = self.rest.line;
        self.skip_blanks()?;
        while self.rest.line > line
            && ["> ", "....:", "...:"]
                .iter()
                .any(|mark| self.rest.take_prefix(mark))
        {
            self.skip_blanks()?;
        }
        Ok(())
    }

    pub fn item(&mut self, depth: usize) -> Result<Node<'a>> {
        self.skip_blanks()?;
        let start = self.rest;
        let wrapper = wrapper(start.text);
        let Some((open, close)) = bracket(&start.text[wrapper.len()..]) else {
            return self.text();
        };
        if depth == DEEPEST {
            let reason = format!("the brackets are nested more than {DEEPEST} deep");
            return Err(Message::new(start.line, reason));
        }
        self.rest.take(wrapper.len() + open.len());
        let mut entries = self.entries(start.line, (open, close), depth)?;
        let after = self.rest.text;
        let is_operand = after.starts_with(['/', '^', '+', '-']) && !after.starts_with("->");
        if depth > 0 && (is_operand || after.starts_with("*(")) {
            // The brackets were part of a formula, such as (1+w)/2.
            self.text()?;
            let text = &start.text[..start.text.len() - self.rest.text.len()];
            return Ok(Node {
                line: start.line,
                kind: Kind::Text(text.into()),
            });
        }
        if !wrapper.is_empty()
            && open == "("
            && let Some(only) = entries.take_sole_argument()
        {
            // PARI prints a matrix of one row as `Mat([1093, 5])`.
            if (depth > 0 || only.text().is_none()) && (wrapper != "Mat" || only.holds_lists()) {
                return Ok(only);
            }
            entries.row.push(only);
        }
        self.rest.take_prefix("~");
        entries.finish(start.line)
    }

    fn entries(
        &mut self,
        line: LineNumber,
        (open, close): (&str, &str),
        depth: usize,
    ) -> Result<Entries<'a>> {
        let mut entries = Entries::default();
        let mut awaits_entry = true;
        loop {
            self.skip_blanks_inside()?;
            if self.rest.take_prefix(close) {
                return Ok(entries);
            }
            if self.rest.text.is_empty() || self.rest.text.starts_with([')', ']', '}']) {
                let reason = format!(
                    "the bracket is never closed: '{open}' has no '{close}', so the list may \
                     have been cut short; save it again whole"
                );
                return Err(Message::new(line, reason));
            }
            if self.rest.take_prefix(",") {
                if awaits_entry {
                    entries.row.push(Node {
                        line: self.rest.line,
                        kind: Kind::Text("".into()),
                    });
                }
                (entries.has_commas, awaits_entry) = (true, true);
            } else if self.rest.take_prefix(";") {
                // Between GP's assignments it ends no row.
                if entries.members.is_empty() {
                    entries.end_row(line)?;
                }
                awaits_entry = true;
            } else {
                let item = self.item(depth + 1)?;
                self.skip_blanks_inside()?;
                let is_key = ["->", "=>", ":=", ":", "="]
                    .iter()
                    .any(|mark| self.rest.take_prefix(mark));
                if is_key {
                    let key = Cow::Owned(item.cell().into_owned());
                    entries.members.push((key, self.item(depth + 1)?));
                } else if entries.row.is_empty()
                    && item.text().is_some_and(|text| !value::is_numeric(text))
                    && !self.rest.text.starts_with("|>")
                    && self.rest.take_prefix("|")
                {
                    // Magma's `[ Integers() | 37 ]`.
                    continue;
                } else {
                    entries
                        .after_blanks
                        .extend((!awaits_entry).then_some(entries.row.len()));
                    entries.row.push(item);
                }
                awaits_entry = false;
            }
        }
    }

    /// A string, or a number or formula up to its separator.
    fn text(&mut self) -> Result<Node<'a>> {
        let line = self.rest.line;
        if let Some(quote) = self
            .rest
            .text
            .bytes()
            .next()
            .filter(|byte| b"\"'".contains(byte))
        {
            let mut is_escaped = false;
            let length = self.rest.text.bytes().skip(1).position(|byte| {
                let ends = byte == quote && !is_escaped;
                is_escaped = byte == b'\\' && !is_escaped;
                ends
            });
            let never_closed = || Message::new(line, "a quotation mark is never closed; close it");
            let string = self.rest.take(length.ok_or_else(never_closed)? + 2);
            return Ok(Node {
                line,
                kind: Kind::Text(string[1..string.len() - 1].into()),
            });
        }
        let mut text = Cow::Borrowed(self.rest.take(formula_length(self.rest.text)));
        // Mathematica, Magma and GAP break a long number with a backslash.
        while !text.is_empty() && self.rest.text.starts_with("\\\n") {
            self.skip_blanks_inside()?;
            text.to_mut()
                .push_str(self.rest.take(formula_length(self.rest.text)));
        }
        if text.is_empty() {
            let stray = excerpt(self.rest.first_line());
            return Err(Message::new(
                line,
                format!("a number is expected at '{stray}'"),
            ));
        }
        Ok(Node {
            line,
            kind: Kind::Text(text),
        })
    }
}
