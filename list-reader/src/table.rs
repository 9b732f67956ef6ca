//! Tables whose columns are taken by name. Their layouts are those of a list.

use crate::{
    Column, Message, Options, Remarks, Result,
    number::excerpt,
    sheet::{Division, Sheet},
    text::{self, Span},
    value::{self, Value},
};

/// Rows of cells under a header.
#[derive(Debug)]
pub struct Table(Sheet);

impl Table {
    /// The table whose header has a column named `key`.
    pub fn read(bytes: Vec<u8>, key: &str) -> Result<Self> {
        let text = text::decode(bytes)?;
        text::check_cell_count(&text, crate::MOST_CELLS)?;
        let options = Options {
            column: Some(Column::Name(key.into())),
            ..Options::default()
        };
        let table = Self(crate::tabulate(&text, &options, &mut Remarks::default())?);
        let width = table.0.header.as_ref().map_or(0, |top| top.names.len());
        if table.position(key)?.is_none() || table.0.height() == 0 {
            let reason = format!("there are no rows under a column named {key}");
            return Err(table.refusal(None, reason));
        }
        // Only a delimiter keeps the place of an empty cell.
        let may_be_short = table.0.division != Division::Blanks;
        let fits = |cells| cells == width || cells < width && may_be_short;
        let misfit = table.0.rows().position(|row| !fits(row.width()));
        match misfit {
            Some(_) => Err(table.refusal(misfit, format!("the row should have {width} cells"))),
            None => Ok(table),
        }
    }

    /// The whole numbers of a column, if there is one of that `name`.
    pub fn integers(&self, name: &str) -> Result<Option<Vec<u64>>> {
        self.column(name, |cell| match value::parse(cell) {
            Ok(Value::Integer(integer)) if !value::is_formula(cell) => Ok(integer),
            _ if value::is_rounded(cell) => Err("was rounded when it was saved"),
            _ => Err("is not plainly a whole number from 0 up"),
        })
    }

    /// The real numbers of a column, if there is one of that `name`.
    pub fn reals(&self, name: &str) -> Result<Option<Vec<f64>>> {
        self.column(name, |cell| value::real(cell).ok_or("is not a number"))
    }

    /// Blames a row, counted from 0, or else the header.
    pub fn refusal(&self, row: Option<usize>, reason: impl Into<String>) -> Message {
        let top = self.0.header.as_ref().map_or(1, |header| header.line);
        let row = row.and_then(|row| self.0.rows().nth(row));
        Message::new(row.map_or(top, |row| row.cell(0).line), reason)
    }

    fn column<T>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, &'static str>,
    ) -> Result<Option<Vec<T>>> {
        let read = |Span { line, text }| {
            let blame = |fault| format!("'{}' in the column {name} {fault}", excerpt(text));
            parse(text).map_err(|fault| Message::new(line, blame(fault)))
        };
        let cells = |index| self.0.rows().map(|row| read(row.cell(index))).collect();
        self.position(name)?.map(cells).transpose()
    }

    fn position(&self, name: &str) -> Result<Option<usize>> {
        let headers = self.0.header.iter();
        let named = headers.flat_map(|top| top.columns(|other| other.eq_ignore_ascii_case(name)));
        match Vec::from_iter(named)[..] {
            [] => Ok(None),
            [index] => Ok(Some(index)),
            _ => Err(self.refusal(None, format!("several columns are named {name}"))),
        }
    }
}
