//! Nested lists as a table.

use super::{
    Column, Options, Remarks, Result, content,
    header::{Certainty, Header, means_d},
    node::{Member, Named, Node},
    preamble::Preamble,
    records,
    table::{Division, Table},
};
use crate::input::value;

pub fn tabulate(
    lists: &[Named],
    preamble: &Preamble,
    options: &Options,
    remarks: &mut Remarks,
) -> Result<Table> {
    let members: Vec<Member> = lists.iter().map(|list| (list.name, &list.node)).collect();
    let nodes: Vec<&Node> = lists.iter().map(|list| &list.node).collect();
    let mut table = match members[..] {
        [(name, node)] if options.column == Some(Column::Name(name.into())) => column(name, node),
        [(_, node)] if is_one_row(node, preamble, options) => rows(&[node]),
        [(_, node)] => of_node(node, options, remarks)?,
        _ if are_columns(&members, options) => records::of_record(&members, options, remarks)?,
        _ => of_list(&nodes, options, remarks)?,
    };
    if table.header.is_none() {
        table.header = preamble.header(table.widest(), None, options);
    }
    Ok(table)
}

/// `[1093, 5]` is a row if a header or the user says so.
fn is_one_row(node: &Node, preamble: &Preamble, options: &Options) -> bool {
    let items = node.items();
    let header = preamble.header(items.len(), None, options);
    let has_columns = header.is_some_and(|header| !header.columns_of_d(options).is_empty())
        || matches!(options.column, Some(Column::Position(position)) if position.get() > 1);
    has_columns && node.members().is_none() && items.first().is_some_and(|item| item.is_text())
}

/// Whether the variables are such as `d` and `h`, rather than parts of one list.
fn are_columns(variables: &[Member], options: &Options) -> bool {
    let is_meant = |variable: &Member| variable.0 == "columns" || means_d(variable.0, options);
    let entries = variables.iter().flat_map(|variable| variable.1.items());
    let is_one_list = options.column.is_none()
        && variables
            .iter()
            .all(|variable| variable.1.holds_candidates())
        && content::ascends(entries.filter_map(Node::text));
    variables.iter().all(|variable| !variable.0.is_empty())
        && variables.iter().any(is_meant)
        && variables[0].0 != variables[1].0
        && !is_one_list
}

pub fn of_node(node: &Node, options: &Options, remarks: &mut Remarks) -> Result<Table> {
    match node.members() {
        Some(members) => records::of_record(&members, options, remarks),
        None => of_list(&node.items(), options, remarks),
    }
}

fn of_list(items: &[&Node], options: &Options, remarks: &mut Remarks) -> Result<Table> {
    if items.iter().any(|item| item.is_text()) {
        return Ok(flat(items, None));
    }
    let records: Option<Vec<_>> = items.iter().map(|item| item.members()).collect();
    match (items, records) {
        ([only], Some(_)) => of_node(only, options, remarks),
        (_, Some(records)) => records::as_rows(&records),
        // GP puts braces around a vector of several lines.
        ([only], None) if only.holds_lists() => of_node(only, options, remarks),
        (_, None) => Ok(rows(items)),
    }
}

pub fn column(name: &str, node: &Node) -> Table {
    flat(
        &node.items(),
        Some(Header::new(node.line, [name], Certainty::Sure)),
    )
}

fn flat(items: &[&Node], header: Option<Header>) -> Table {
    let mut table = Table::new(Division::Nesting, header);
    for item in items {
        table.push_row(item.line, [item.cell()]);
    }
    table
}

/// One row for each list. A first list of words is the header.
pub fn rows(lists: &[&Node]) -> Table {
    let mut table = Table::new(Division::Nesting, None);
    for (i, list) in lists.iter().enumerate() {
        let items = list.items();
        let is_word = |item: &&Node| item.text().is_some_and(|text| !value::has_digit(text));
        if i == 0 && lists.len() > 1 && !items.is_empty() && items.iter().all(is_word) {
            let names = items.iter().filter_map(|item| item.text());
            table.header = Some(Header::new(list.line, names, Certainty::Sure));
            continue;
        }
        for item in items {
            table.push(item.line, &item.cell());
        }
        table.end_row();
    }
    table
}
