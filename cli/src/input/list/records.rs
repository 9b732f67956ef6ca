//! Records, whose keys name columns, as a table.

use std::{borrow::Cow, collections::HashMap};

use super::{
    MOST_CELLS, Message, Options, Remarks, Result,
    header::{Certainty, Header, exact_name, means_d},
    node::{Kind, Member, Node},
    oeis,
    table::{Division, Table},
    text::{self, LineNumber},
    tree,
};
use crate::input::{number::excerpt, value};

/// One row for each record, under the keys of the first.
pub fn as_rows(records: &[Vec<Member>]) -> Result<Table> {
    let first = records.first().map_or(&[][..], |first| first);
    if first.len().saturating_mul(records.len()) > MOST_CELLS {
        return Err(text::too_many_cells());
    }
    let mut line = first.first().map_or(1, |member| member.1.line);
    let header = Header::new(line, first.iter().map(|member| member.0), Certainty::Sure);
    let mut table = Table::new(Division::Nesting, Some(header));
    for record in records {
        if let Some((line, terms)) = oeis_terms(record) {
            table.header = None;
            oeis::push_terms(&mut table, line, terms);
            continue;
        }
        line = record.first().map_or(line, |member| member.1.line);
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
                Some(node) => table.push(node.line, &node.cell()),
                None => table.push(line, ""),
            }
        }
        table.end_row();
    }
    Ok(table)
}

/// A lone record, which is a row, a table by its columns, or a wrapping around the data.
pub fn of_record(members: &[Member], options: &Options, remarks: &mut Remarks) -> Result<Table> {
    if members.iter().all(|member| value::is_numeric(member.0)) {
        return keyed_by_numbers(members);
    }
    if let (Some(names), Some(data)) = (get(members, "columns"), get(members, "data")) {
        pass_over(members, &["columns", "data", "index"], remarks);
        return names_and_data(names, data, get(members, "index"), options);
    }
    let is_list = |member: &Member| !member.1.is_text();
    let named = only(members, |member| member.0 == exact_name(options))
        .or_else(|| only(members, |member| means_d(member.0, options)));
    let is_row = named.is_some_and(|named| !is_list(&named)) || !members.iter().any(is_list);
    if is_row || oeis_terms(members).is_some() {
        return as_rows(&[members.to_vec()]);
    }
    let height = |member: &Member| is_list(member).then(|| member.1.items().len());
    if members.len() > 1 && members.iter().map(height).is_sorted_by(|a, b| a == b) {
        return Ok(columns(members));
    }
    if let Some((key, node)) = named {
        pass_over(members, &[key], remarks);
        return Ok(tree::column(key, node));
    }
    let is_data = |member: &Member| matches!(member.0, "data" | "results");
    let Some((key, node)) = only(members, is_list).or_else(|| only(members, is_data)) else {
        let reason = "cannot tell which list holds d; say which with --column NAME";
        return Err(Message::new(members[0].1.line, reason));
    };
    pass_over(members, &[key], remarks);
    tree::of_node(node, options, remarks)
}

/// The LMFDB's downloads, and pandas' `orient="split"`.
fn names_and_data(
    names: &Node,
    data: &Node,
    index: Option<&Node>,
    options: &Options,
) -> Result<Table> {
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
    let mut table = match data.items()[..] {
        [braced] if braced.holds_lists() => tree::rows(&braced.items()),
        ref rows => tree::rows(rows),
    };
    table.header = Some(header);
    Ok(table)
}

/// `{37: 1, 101: 1}`, or pandas' rows by their index. The keys become the first column.
fn keyed_by_numbers(members: &[Member]) -> Result<Table> {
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
    let mut table = Table::new(Division::Nesting, None);
    for (key, node) in members {
        table.push_row(node.line, [Cow::Borrowed(*key), node.cell()]);
    }
    Ok(table)
}

/// Lists of one length, side by side.
fn columns(members: &[Member]) -> Table {
    let names = members.iter().map(|member| member.0);
    let header = Header::new(members[0].1.line, names, Certainty::Sure);
    let mut table = Table::new(Division::Nesting, Some(header));
    let columns: Vec<Vec<&Node>> = members.iter().map(|member| member.1.items()).collect();
    for row in 0..columns[0].len() {
        for column in &columns {
            table.push(column[row].line, &column[row].cell());
        }
        table.end_row();
    }
    table
}

fn pass_over(members: &[Member], read: &[&str], remarks: &mut Remarks) {
    for (key, node) in members.iter().filter(|member| !read.contains(&member.0)) {
        let is_candidate = |item: &&Node| item.text().and_then(value::candidate).is_some();
        if node.items().iter().any(is_candidate) {
            let key = excerpt(key);
            remarks.warn(
                node.line,
                format!("'{key}' is passed over, although it could hold a d"),
            );
        }
    }
}

fn get<'a>(members: &[Member<'a>], key: &str) -> Option<&'a Node<'a>> {
    only(members, |member| member.0 == key).map(|member| member.1)
}

fn only<'a>(members: &[Member<'a>], wanted: impl Fn(&Member) -> bool) -> Option<Member<'a>> {
    let mut found = members.iter().copied().filter(wanted);
    found.next().filter(|_| found.next().is_none())
}

fn oeis_terms<'a>(record: &[Member<'a>]) -> Option<(LineNumber, &'a str)> {
    let data = get(record, "number").and(get(record, "data"))?;
    Some((data.line, data.text()?))
}
