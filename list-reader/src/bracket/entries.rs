//! What has been read between two brackets, and the list, matrix or record that it makes.

use std::borrow::Cow;

use super::syntax::SETTINGS;
use crate::{
    Message, Result,
    node::{Kind, Node},
    number::excerpt,
    text::LineNumber,
    value,
};

/// The entries of a list so far.
#[derive(Default)]
pub struct Entries<'a> {
    pub row: Vec<Node<'a>>,
    /// The rows of a matrix that `;` has ended.
    pub rows: Vec<Node<'a>>,
    pub members: Vec<(Cow<'a, str>, Node<'a>)>,
    /// The places in `row` of the entries that follow the last with only blanks between.
    pub after_blanks: Vec<usize>,
    pub has_commas: bool,
}

impl<'a> Entries<'a> {
    /// Where commas divide the entries, blanks do not.
    fn take_row(&mut self) -> Result<Vec<Node<'a>>> {
        let items = std::mem::take(&mut self.row);
        let after_blanks = std::mem::take(&mut self.after_blanks);
        if !self.has_commas || after_blanks.is_empty() {
            return Ok(items);
        }
        let mut row: Vec<Node> = Vec::new();
        for (i, item) in items.into_iter().enumerate() {
            match row.last_mut().map(|last| &mut last.kind) {
                Some(Kind::Text(last)) if after_blanks.binary_search(&i).is_ok() => {
                    if value::is_numeric(&item.cell())
                        && last.ends_with(|c: char| c.is_ascii_digit())
                    {
                        let reason = format!(
                            "the blank between '{}' and '{}' could be a separator or lie inside \
                             one number; write a comma, or join them",
                            excerpt(last),
                            excerpt(&item.cell())
                        );
                        return Err(Message::new(item.line, reason));
                    }
                    last.to_mut().extend([" ", &item.cell()]);
                }
                _ => row.push(item),
            }
        }
        Ok(row)
    }

    /// Drops the settings from the arguments of a wrapper, and takes what is left if it is one.
    pub fn take_sole_argument(&mut self) -> Option<Node<'a>> {
        let is_setting = |name: &str| SETTINGS.contains(&name);
        self.members.retain(|member| !is_setting(&member.0));
        self.row.retain(|item| !item.text().is_some_and(is_setting));
        let is_sole = self.row.len() == 1 && self.members.is_empty() && self.rows.is_empty();
        is_sole.then(|| self.row.remove(0))
    }

    pub fn end_row(&mut self, line: LineNumber) -> Result<()> {
        let kind = Kind::List(self.take_row()?);
        self.rows.push(Node { line, kind });
        Ok(())
    }

    pub fn finish(mut self, line: LineNumber) -> Result<Node<'a>> {
        let kind = if !self.members.is_empty() {
            if !self.row.is_empty() || !self.rows.is_empty() {
                let reason = "only some entries of this list have a key; write the d alone";
                return Err(Message::new(line, reason));
            }
            Kind::Record(self.members)
        } else if self.rows.is_empty() {
            Kind::List(self.take_row()?)
        } else {
            self.end_row(line)?;
            Kind::List(self.rows)
        };
        Ok(Node { line, kind })
    }
}
