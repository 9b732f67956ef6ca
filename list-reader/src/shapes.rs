//! Each shape that nested lists and records can have, as a table.

use std::{borrow::Cow, collections::HashMap};

use crate::{
    MOST_CELLS, Message, Options, Result,
    header::{Certainty, Header},
    node::{Kind, Member, Node, get},
    oeis,
    sheet::{Division, Sheet},
    text::{self, LineNumber},
    value,
};

/// One row for each record, under the keys of the first.
pub fn as_rows(records: &[Vec<Member>]) -> Result<Sheet> {
    let first = records.first().map_or(&[][..], |first| first);
    let mut sheet = under_keys(first, records.len())?;
    records
        .iter()
        .try_for_each(|record| push_record(&mut sheet, first, record, 1))?;
    Ok(sheet)
}

/// The same for nodes that are records, of which only the `first` and one other are open at a time.
pub fn records(first: &Node, all: &[&Node]) -> Result<Sheet> {
    let first = first.members().unwrap_or_default();
    let mut sheet = under_keys(&first, all.len())?;
    let mut push = |node: &Node| {
        push_record(
            &mut sheet,
            &first,
            &node.members().unwrap_or_default(),
            node.line,
        )
    };
    all.iter().try_for_each(|node| node.open(&mut push))?;
    Ok(sheet)
}

fn under_keys(first: &[Member], rows: usize) -> Result<Sheet> {
    if first.len().saturating_mul(rows) > MOST_CELLS {
        return Err(text::too_many_cells());
    }
    let line = first.first().map_or(1, |member| member.1.line);
    let header = Header::new(line, first.iter().map(|member| member.0), Certainty::Sure);
    Ok(Sheet::new(Division::Nesting, Some(header)))
}

/// `line` is for a record with no member.
fn push_record(
    sheet: &mut Sheet,
    first: &[Member],
    record: &[Member],
    line: LineNumber,
) -> Result<()> {
    if let Some((line, terms)) = oeis_terms(record) {
        sheet.header = None;
        oeis::push_terms(sheet, line, terms);
        return Ok(());
    }
    let line = record.first().map_or(line, |member| member.1.line);
    let by_key: HashMap<&str, &Node> = record.iter().copied().collect();
    if by_key.len() < record.len() {
        let reason = "a key is given twice in one record; remove one";
        return Err(Message::new(line, reason));
    }
    if !first.iter().any(|member| by_key.contains_key(member.0)) {
        let reason = "this record shares no key with the first; give all the same keys";
        return Err(Message::new(line, reason));
    }
    for (key, _) in first {
        match by_key.get(key) {
            Some(node) => sheet.push(node.line, &node.cell()),
            None => sheet.push(line, ""),
        }
    }
    sheet.end_row();
    Ok(())
}

/// The LMFDB's downloads, and pandas' `orient="split"`.
pub fn names_and_data(
    names: &Node,
    data: &Node,
    index: Option<&Node>,
    options: &Options,
) -> Result<Sheet> {
    let cells: Vec<_> = names.items().into_iter().map(Node::cell).collect();
    let header = Header::new(
        names.line,
        cells.iter().map(|name| &**name),
        Certainty::Sure,
    );
    if let Some(index) = index.filter(|index| index.holds_candidates())
        && header.columns_of_d(options).is_empty()
    {
        return Err(Message::new(
            index.line,
            "d could be the index; save it as a column",
        ));
    }
    let mut sheet = match data.items()[..] {
        [braced] if braced.holds_lists() => rows(&braced.items()),
        ref lists => rows(lists),
    };
    sheet.header = Some(header);
    Ok(sheet)
}

/// `{37: 1, 101: 1}`, or pandas' rows by their index. The keys become the first column.
pub fn keyed_by_numbers(members: &[Member]) -> Result<Sheet> {
    let key_as_node = |&(key, node): &Member| Node {
        line: node.line,
        kind: Kind::Text(key.to_owned().into()),
    };
    let keys: Vec<Node> = members.iter().map(key_as_node).collect();
    let records = members
        .iter()
        .zip(&keys)
        .map(|(member, key)| Some([("", key)].into_iter().chain(member.1.members()?).collect()));
    if let Some(records) = records.collect::<Option<Vec<_>>>() {
        return as_rows(&records);
    }
    let mut sheet = Sheet::new(Division::Nesting, None);
    for (key, node) in members {
        sheet.push_row(node.line, [Cow::Borrowed(*key), node.cell()]);
    }
    Ok(sheet)
}

/// Lists of one length, side by side.
pub fn columns(members: &[Member]) -> Sheet {
    let names = members.iter().map(|member| member.0);
    let header = Header::new(members[0].1.line, names, Certainty::Sure);
    let mut sheet = Sheet::new(Division::Nesting, Some(header));
    let columns: Vec<Vec<&Node>> = members.iter().map(|member| member.1.items()).collect();
    for row in 0..columns[0].len() {
        for column in &columns {
            sheet.push(column[row].line, &column[row].cell());
        }
        sheet.end_row();
    }
    sheet
}

pub fn oeis_terms<'a>(record: &[Member<'a>]) -> Option<(LineNumber, &'a str)> {
    let data = get(record, "number").and(get(record, "data"))?;
    Some((data.line, data.text()?))
}

pub fn column(name: &str, node: &Node) -> Sheet {
    flat(
        &node.items(),
        Some(Header::new(node.line, [name], Certainty::Sure)),
    )
}

pub fn flat(items: &[&Node], header: Option<Header>) -> Sheet {
    let mut sheet = Sheet::new(Division::Nesting, header);
    for item in items {
        sheet.push_row(item.line, [item.cell()]);
    }
    sheet
}

/// One row for each list. A first list of words is the header.
pub fn rows(lists: &[&Node]) -> Sheet {
    let mut sheet = Sheet::new(Division::Nesting, None);
    for (i, list) in lists.iter().enumerate() {
        list.open(|list| {
            let items = list.items();
            let is_word = |item: &&Node| item.text().is_some_and(|text| !value::has_digit(text));
            if i == 0 && lists.len() > 1 && !items.is_empty() && items.iter().all(is_word) {
                let names = items.iter().filter_map(|item| item.text());
                sheet.header = Some(Header::new(list.line, names, Certainty::Sure));
                return;
            }
            for item in items {
                sheet.push(item.line, &item.cell());
            }
            sheet.end_row();
        });
    }
    sheet
}
