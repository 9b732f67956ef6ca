//! Lists as PARI/GP, Sage, Python, Magma, GAP, Julia and Mathematica print or assign them.

mod entries;
mod parser;
mod syntax;

use self::{parser::Parser, syntax::opens_list};
use crate::{
    Message, Remarks, Result,
    node::{Kind, Named},
    number::excerpt,
    text::{self, Span},
    title::{lost_candidate, report_title},
    value::has_digit,
};

/// What stands before a list on its line.
struct Lead<'a> {
    length: usize,
    /// The variable that is assigned, or else nothing.
    name: &'a str,
    /// Whether the line follows a prompt, and so is input, not output.
    is_typed: bool,
}

/// Whether a list begins on this line. A remark in brackets, such as `(sorted)`, is none.
pub fn begins(line: &str) -> bool {
    lead(line).is_some_and(|lead| {
        let list = line[lead.length..].trim_end();
        let is_remark = lead.length == 0
            && list.ends_with([')', ']'])
            && list.starts_with(['(', '['])
            && list[1..].starts_with(char::is_alphabetic)
            && !has_digit(list);
        !is_remark
    })
}

/// The line without the `v =` before a list.
pub fn without_assignment(line: &str) -> &str {
    let length = lead(line).map(|lead| lead.length);
    &line[length
        .filter(|&length| line[..length].contains('='))
        .unwrap_or(0)..]
}

/// Every list of the text, or `None` if the first is only a cell in a row of a table.
pub fn read<'a>(body: Span<'a>, remarks: &mut Remarks) -> Result<Option<Vec<Named<'a>>>> {
    let mut parser = Parser { rest: body };
    let (mut printed, mut typed): (Vec<Named>, Vec<Named>) = Default::default();
    // The LMFDB follows its `data` with functions that unpack them.
    let mut is_program = false;
    loop {
        parser.skip_blanks()?;
        let line = parser.rest.line;
        // Looking only so far ahead keeps the time linear when many lists share a line.
        let ahead = head(parser.rest.text);
        if ahead.is_empty() {
            break;
        }
        let is_data = |lead: &Lead| !is_program || matches!(lead.name, "columns" | "data");
        let Some(lead) =
            lead(ahead).filter(|lead| is_data(lead) && !text::is_filler(ahead) && begins(ahead))
        else {
            pass_over(parser.rest.take_line(), is_program, remarks)?;
            continue;
        };
        parser.rest.take(lead.length);
        let is_block = is_block(parser.rest.text);
        let node = parser.item(0)?;
        parser.skip_closing_marks()?;
        let after = text::without_comment(head(parser.rest.text)).trim();
        let is_ended = node.text().is_none() && (after.is_empty() || begins(after));
        if !is_ended
            && printed.is_empty()
            && typed.is_empty()
            && parser.rest.line == line
            && (after.starts_with(char::is_numeric) || parser.rest.code_lines().nth(1).is_some())
        {
            return Ok(None);
        }
        if !is_ended {
            let stray = node.text().unwrap_or(after);
            let reason = format!("'{}' is no part of a list; remove it", excerpt(stray));
            return Err(Message::new(parser.rest.line, reason));
        }
        is_program |= lead.name == "data" && node.holds_lists();
        let lists = if lead.is_typed {
            &mut typed
        } else {
            &mut printed
        };
        match node.kind {
            Kind::Record(variables) if is_block => {
                lists.extend(
                    variables
                        .into_iter()
                        .map(|(name, node)| Named { name, node }),
                );
            }
            _ => lists.push(Named {
                name: lead.name.into(),
                node,
            }),
        }
    }
    if printed.is_empty() {
        return Ok(Some(typed));
    }
    let is_echoed = typed.len() == printed.len()
        && typed
            .iter()
            .zip(&printed)
            .all(|(a, b)| a.node.cell() == b.node.cell());
    match typed.first() {
        Some(list) if !is_echoed => Err(Message::new(
            list.node.line,
            "the session holds both typed and printed lists; keep only those of d",
        )),
        _ => Ok(Some(printed)),
    }
}

/// Whether the text begins with the braces that GP puts around assignments of several lines.
fn is_block(text: &str) -> bool {
    let first = text
        .strip_prefix('{')
        .map(|inside| head(inside.trim_start()));
    first.is_some_and(|first| first.contains('=') && !first.contains(':') && begins(first))
}

/// The start of the first line.
fn head(text: &str) -> &str {
    const LONGEST: usize = 200;
    let mut ends = text
        .char_indices()
        .filter(|&(i, c)| c == '\n' || i >= LONGEST);
    &text[..ends.next().map_or(text.len(), |end| end.0)]
}

/// Accepts a line between lists only if no d can be lost with it.
fn pass_over(line: Span, is_program: bool, remarks: &mut Remarks) -> Result<()> {
    let code = text::without_comment(line.text).trim();
    if text::is_filler(code) {
        return Ok(());
    }
    let is_typed =
        text::without_prompt(code).is_some_and(|typed| typed.contains(char::is_alphabetic));
    if is_program && code.contains(char::is_alphabetic) {
        // An index such as `row[5]` is no d.
        if lost_candidate(&code.replace("row[", "row[0-")).is_some() {
            report_title(line, "taken for a program", remarks);
        }
    } else if is_typed || !has_digit(code) && !is_program {
        report_title(line, "passed over", remarks);
    } else if has_digit(code) {
        let reason = format!(
            "'{}' stands outside the brackets; move it inside, or remove it",
            excerpt(code)
        );
        return Err(Message::new(line.line, reason));
    }
    Ok(())
}

/// A prompt, then `v =`, `L :=`, `%1 =`, `Out[7]:` or a caption with a colon, then a list.
fn lead(line: &str) -> Option<Lead<'_>> {
    let typed = text::without_prompt(line.trim_start());
    let statement = typed.unwrap_or(line).trim_start();
    let (name, list) = if opens_list(statement) {
        ("", statement)
    } else {
        let (name, list) = statement.split_once(['=', ':'])?;
        (name.trim(), list.trim_start_matches(['=', ' ', '\t']))
    };
    let is_counter = name.starts_with('%') || name.starts_with("Out[");
    let is_continued =
        !name.is_empty() && statement.contains('=') && matches!(list.trim_end(), "" | "\\");
    let holds_number = !is_counter && may_name_a_field(name);
    let is_comprehension = typed.is_some() && list.contains(" for ");
    ((opens_list(list) || is_continued) && !holds_number && !is_comprehension).then_some(Lead {
        length: line.len() - list.len(),
        name: if is_counter { "" } else { name },
        is_typed: typed.is_some(),
    })
}

/// Whether the text before a list has a number that the list may be about, as in `1093 cyc=[5]` or
/// `cyc(401) = [5]`, rather than an index or a bound, as in `v[1]` or `E(1000)`.
fn may_name_a_field(name: &str) -> bool {
    let mut numbers = name
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .flat_map(str::parse::<u64>);
    name.split_whitespace()
        .any(|word| word.starts_with(char::is_numeric))
        || numbers.any(|number| number > 1 && number % 4 == 1)
}
