//! Bytes as text, and text as lines, comments and fields.

use std::iter;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Message, Result, value::has_digit};

/// Counted from 1.
pub type LineNumber = u32;

/// A piece of the text, and the line on which it begins.
#[derive(Clone, Copy, Debug)]
pub struct Span<'a> {
    pub line: LineNumber,
    pub text: &'a str,
}

impl<'a> Span<'a> {
    pub fn lines(self) -> impl Iterator<Item = Span<'a>> + Clone {
        let lines = (self.line..).zip(self.text.split_terminator('\n'));
        lines.map(|(line, text)| Span { line, text })
    }

    /// The lines that may hold data, without their comments.
    pub fn code_lines(self) -> impl Iterator<Item = Span<'a>> + Clone {
        let lines = self.lines().map(|Span { line, text }| Span {
            line,
            text: without_comment(text).trim_end(),
        });
        lines.filter(|line| !is_filler(line.text))
    }

    pub fn first_line(self) -> &'a str {
        self.text.split('\n').next().unwrap_or_default()
    }

    /// Moves the start past `length` bytes, and returns them.
    pub fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.text.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count() as LineNumber;
        self.text = rest;
        taken
    }

    pub fn take_line(&mut self) -> Span<'a> {
        let (line, text) = (self.line, self.first_line());
        self.take((text.len() + 1).min(self.text.len()));
        Span { line, text }
    }

    pub fn take_prefix(&mut self, prefix: &str) -> bool {
        let found = self.text.starts_with(prefix);
        if found {
            self.take(prefix.len());
        }
        found
    }

    /// Moves past a `/* */` or `(* *)` comment, if one begins here.
    pub fn take_block_comment(&mut self) -> Result<bool> {
        let (open, close) = match self.text.as_bytes() {
            [b'/', b'*', ..] => ("/*", "*/"),
            [b'(', b'*', ..] => ("(*", "*)"),
            _ => return Ok(false),
        };
        let never_closed =
            || Message::new(self.line, format!("the comment {open} is never closed"));
        let length = self.text[2..].find(close).ok_or_else(never_closed)?;
        self.take(length + 4);
        Ok(true)
    }
}

/// The text, with `\n` for every line end.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    let decoded = |encoding: &'static Encoding, bytes: &[u8]| encoding.decode(bytes).0.into_owned();
    let mut text = match bytes[..] {
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => decoded(UTF_16BE, &bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => decoded(UTF_16LE, &bytes),
        [0xef, 0xbb, 0xbf, ..] => decoded(UTF_8, &bytes),
        // Digits are the same in every code page, and in most so is the space between thousands.
        _ => String::from_utf8(bytes).unwrap_or_else(|bad| decoded(WINDOWS_1252, bad.as_bytes())),
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if let Some((before, _)) = text.split_once('\0') {
        let line = before.split('\n').count() as LineNumber;
        let reason = "this is not text; unpack the file, or save it as CSV";
        return Err(Message::new(line, reason));
    }
    // Joined files leave byte-order marks inside, and DOS ends a file with Ctrl-Z.
    for invisible in ['\u{feff}', '\u{200b}', '\u{1a}'] {
        if text.contains(invisible) {
            text = text.replace(invisible, "");
        }
    }
    Ok(text)
}

/// Refuses text that could make more than `most` cells, before any is stored.
pub fn check_cell_count(text: &str, most: usize) -> Result<()> {
    let divides = |byte: u8| b",;|\t\n[({<:".contains(&byte);
    let starts_cell =
        |pair: &&[u8]| divides(pair[0]) || pair[0] == b' ' && pair[1] != b' ' && !divides(pair[1]);
    if text.len() > most && text.as_bytes().windows(2).filter(starts_cell).count() >= most {
        return Err(too_many_cells());
    }
    Ok(())
}

pub fn too_many_cells() -> Message {
    let reason = "the list is beyond the limit of 10^8 cells; split it into smaller files";
    Message::new(1, reason)
}

/// The line up to a `#`, `\\` or `//` that stands outside quotation marks.
pub fn without_comment(line: &str) -> &str {
    /// A spreadsheet's errors are no comments: the row that they stand in may hold a d.
    const ERRORS: [&str; 9] = [
        "#N/A", "#NV", "#REF!", "#DIV/0!", "#VALUE!", "#WERT!", "#NAME?", "#NUM!", "#NULL!",
    ];
    if !holds_any(line, *b"#\\/") {
        return line;
    }
    let bytes = line.as_bytes();
    let mut quoted = false;
    for (i, &byte) in bytes.iter().enumerate() {
        let (before, after) = (|| bytes[..i].last(), || bytes.get(i + 1));
        let begins = match byte {
            b'"' => {
                quoted = !quoted;
                false
            }
            b'#' if ERRORS.iter().any(|error| line[i..].starts_with(error)) => false,
            b'#' => {
                before().is_none_or(|c| c.is_ascii_whitespace() || c.is_ascii_digit())
                    || after().is_none_or(u8::is_ascii_whitespace)
            }
            b'\\' => after() == Some(&b'\\'),
            b'/' => after() == Some(&b'/') && before().is_none_or(u8::is_ascii_whitespace),
            _ => false,
        };
        if begins && !quoted {
            return &line[..i];
        }
    }
    line
}

/// Without an early exit the loop runs in vector registers, and most lines hold none of the marks.
fn holds_any(line: &str, [a, b, c]: [u8; 3]) -> bool {
    line.bytes().fold(false, |found, byte| {
        found | (byte == a) | (byte == b) | (byte == c)
    })
}

/// Whether the line is blank, a rule, a bare prompt, or what a program prints beside its results.
pub fn is_filler(line: &str) -> bool {
    let line = line.trim();
    if line.starts_with(|c: char| c.is_ascii_digit()) {
        return line.contains("-element ") && line.ends_with(':');
    }
    let drawn = |c: char| c.is_whitespace() || "-=+|:,;_".contains(c) || ('─'..='╿').contains(&c);
    let begins = |starts: &[&str]| starts.iter().any(|start| line.starts_with(start));
    line.split("\"\"").all(|part| part.chars().all(drawn))
        || line.starts_with("```")
        || line.starts_with('\\')
            && line.ends_with(|c: char| c.is_alphabetic() || c == '}')
            && !has_digit(line)
        || begins(&["Out[", "%"])
            && line.ends_with(['=', ':'])
            && line.split_whitespace().count() <= 2
        || without_prompt(line) == Some("")
        || begins(&["time = ", "cpu time = "]) && line.ends_with(" ms.")
        || begins(&["Time: "]) && line[6..].parse::<f64>().is_ok() && line.contains('.')
        || begins(&["dtype: ", "Name: ", "Length: "]) && line.contains("dtype: ")
        || begins(&["["]) && line.contains(" rows x ") && line.ends_with(" columns]")
}

/// What was typed, if the line begins with the prompt of an interpreter.
pub fn without_prompt(line: &str) -> Option<&str> {
    let after = |rest: &str, end: &str| Some(rest.len() - rest.find(end)? - end.len());
    let typed = if line.starts_with("In[") || line.starts_with("In [") {
        &line[line.len() - after(line, "]:=").or_else(|| after(line, "]:"))?..]
    } else if line.starts_with('(') && line.get(6..12) == Some(") gp >") {
        &line[12..]
    } else {
        let prompts = ["?", "gp >", "sage:", ">>>", ">", "gap>", "julia>"];
        let mut rests = prompts
            .iter()
            .filter_map(|prompt| line.strip_prefix(prompt));
        rests.find(|rest| rest.is_empty() || rest.starts_with(' '))?
    };
    Some(typed.trim_start())
}

/// The fields of a line, with their offsets. Nothing divides a quotation or a closed bracket.
pub fn fields(
    line: &str,
    divides: impl Fn(u8) -> bool + Clone,
) -> impl Iterator<Item = (usize, &str)> + Clone {
    let last_closer = holds_any(line, *b")]}")
        .then(|| line.rfind([')', ']', '}']))
        .flatten();
    let mut next = 0;
    iter::from_fn(move || {
        let (start, rest) = (next, line.get(next..)?);
        let (mut quoted, mut depth) = (false, 0_usize);
        let end = rest.bytes().zip(start..).position(|(byte, i)| {
            match byte {
                b'"' => quoted = !quoted,
                b'(' | b'[' | b'{' if !quoted && Some(i) < last_closer => depth += 1,
                b')' | b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
                _ => {}
            }
            !quoted && depth == 0 && divides(byte)
        });
        let field = &rest[..end.unwrap_or(rest.len())];
        next += field.len() + 1;
        Some((start, field))
    })
}

/// The marks that may divide the columns of a table, the likeliest to be meant first.
pub const DELIMITERS: [u8; 4] = *b"\t;,|";

pub fn cells(line: &str, delimiter: u8) -> impl Iterator<Item = &str> + Clone {
    fields(line, move |byte| byte == delimiter).map(|field| field.1.trim())
}

/// The fields between blanks and delimiters of any kind.
pub fn words(line: &str) -> impl Iterator<Item = &str> + Clone {
    let fields = fields(line, |byte| {
        matches!(byte, b' ' | b'\t' | b';' | b',' | b'|')
    });
    fields
        .map(|field| field.1.trim())
        .filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_counted_against_the_limit() {
        assert!(check_cell_count("5\n13\n21\n", 3).is_ok());
        assert!(check_cell_count("5\n13\n21\n29\n", 3).is_err());
        assert!(check_cell_count("5   13 21", 3).is_ok());
        assert!(check_cell_count(",,,,,", 3).is_err());
    }
}
