//! Cutting PTX text into statements.

use super::Parsed;

#[derive(Debug)]
pub enum Statement<'a> {
    /// A directive that ends with its line, and its argument.
    Header(&'a str, &'a str),
    /// The head of a kernel, up to its opening brace.
    Entry {
        name: &'a str,
        parameters: &'a str,
    },
    /// Any other directive.
    Declaration(&'a str),
    Open,
    Close,
    Label(&'a str),
    Instruction(Instruction<'a>),
}

#[derive(Debug)]
pub struct Instruction<'a> {
    pub text: &'a str,
    /// The predicate after `@`, with its `!` if it has one.
    pub guard: Option<&'a str>,
    pub opcode: &'a str,
    pub operands: Vec<&'a str>,
}

pub struct Statements<'a> {
    rest: &'a str,
}

pub fn without_comments(text: &str) -> String {
    let lines = text
        .lines()
        .map(|line| line.split_once("//").map_or(line, |(code, _)| code));
    lines.collect::<Vec<_>>().join("\n")
}

impl<'a> Statements<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text }
    }

    pub fn next(&mut self) -> Parsed<Option<Statement<'a>>> {
        self.rest = self.rest.trim_start();
        let mut words = self.rest.split_whitespace();
        let Some(first) = words.next() else {
            return Ok(None);
        };
        Ok(Some(if first.starts_with('{') {
            self.take_until('{').map(|_| Statement::Open)?
        } else if first.starts_with('}') {
            self.take_until('}').map(|_| Statement::Close)?
        } else if first.ends_with(':') {
            Statement::Label(self.take_until(':')?)
        } else if [".version", ".target", ".address_size"].contains(&first) {
            Statement::Header(first, self.take_until('\n')?[first.len()..].trim())
        } else if first == ".entry" || words.next() == Some(".entry") {
            let name = self
                .take_until('(')?
                .split_whitespace()
                .last()
                .unwrap_or("");
            let parameters = self.take_until(')')?;
            match self.take_until('{')? {
                directives if ["", ".maxnreg", ".maxntid"].contains(&first_word(directives).0) => {
                    Statement::Entry { name, parameters }
                }
                directives => return Err(format!("unsupported directives: {directives}")),
            }
        } else if first.starts_with('.') {
            Statement::Declaration(self.take_until(';')?)
        } else {
            Statement::Instruction(Instruction::parse(self.take_until(';')?))
        }))
    }

    fn take_until(&mut self, end: char) -> Parsed<&'a str> {
        let (taken, rest) = self
            .rest
            .split_once(end)
            .ok_or(format!("missing {end:?}"))?;
        self.rest = rest;
        Ok(taken.trim())
    }
}

impl<'a> Instruction<'a> {
    fn parse(text: &'a str) -> Self {
        let (guard, rest) = match text.strip_prefix('@').map(first_word) {
            Some((guard, rest)) => (Some(guard), rest),
            None => (None, text),
        };
        let (opcode, operands) = first_word(rest);
        Self {
            text,
            guard,
            opcode,
            operands: list(operands),
        }
    }
}

pub fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// The items between commas, where a group in braces is one item.
pub fn list(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let items = text.split(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        c == ',' && depth == 0
    });
    items
        .map(str::trim)
        .filter(|item| !item.is_empty())
        .collect()
}

/// The items of `{a, b}`, or the one item of anything else.
pub fn group(text: &str) -> Vec<&str> {
    list(text.trim_start_matches('{').trim_end_matches('}'))
}

pub fn number<T: std::str::FromStr>(text: &str) -> Parsed<T> {
    text.trim()
        .parse()
        .map_err(|_| format!("bad number {text:?}"))
}

/// The bits of an integer, or of a `0f` or `0d` float.
pub fn literal(text: &str) -> Option<u64> {
    if let Some(magnitude) = text.strip_prefix('-') {
        return literal(magnitude).map(u64::wrapping_neg);
    }
    let text = text.trim_end_matches('U');
    match ["0x", "0f", "0d"]
        .iter()
        .find_map(|prefix| text.strip_prefix(prefix))
    {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}
