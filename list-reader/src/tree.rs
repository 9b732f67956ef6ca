//! Decides which of the `shapes` nested lists have.

use crate::{
    Column, Message, Options, Remarks, Result, content,
    header::{exact_name, means_d},
    node::{Member, Named, Node, get, only},
    number::{excerpt, preview},
    preamble::Preamble,
    shapes,
    sheet::Sheet,
    value,
};

pub fn tabulate(
    lists: &[Named],
    preamble: &Preamble,
    options: &Options,
    remarks: &mut Remarks,
) -> Result<Sheet> {
    let members: Vec<Member> = lists.iter().map(|list| (&*list.name, &list.node)).collect();
    let nodes: Vec<&Node> = lists.iter().map(|list| &list.node).collect();
    let mut sheet = match members[..] {
        [(name, node)] if options.column == Some(Column::Name(name.into())) => {
            shapes::column(name, node)
        }
        [(_, node)] if is_one_row(node, preamble, options) => shapes::rows(&[node]),
        [(_, node)] => of_node(node, options, remarks)?,
        _ if are_columns(&members, options) => of_record(&members, options, remarks)?,
        _ => of_list(&nodes, options, remarks)?,
    };
    if sheet.header.is_none() {
        sheet.header = preamble.header(sheet.widest(), None, options);
    }
    Ok(sheet)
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

fn of_node(node: &Node, options: &Options, remarks: &mut Remarks) -> Result<Sheet> {
    match node.members() {
        Some(members) => of_record(&members, options, remarks),
        None => of_list(&node.items(), options, remarks),
    }
}

fn of_list(items: &[&Node], options: &Options, remarks: &mut Remarks) -> Result<Sheet> {
    if items.iter().any(|item| item.is_text()) {
        return Ok(shapes::flat(items, None));
    }
    match (items, items.iter().all(|item| item.is_record())) {
        ([only], true) => of_node(only, options, remarks),
        ([first, ..], true) => first.open(|first| shapes::records(first, items)),
        ([], _) => shapes::as_rows(&[]),
        // GP puts braces around a vector of several lines.
        ([only], false) if only.holds_lists() => of_node(only, options, remarks),
        (_, false) => Ok(shapes::rows(items)),
    }
}

/// A lone record, which is a row, a table by its columns, or a wrapping around the data.
fn of_record(members: &[Member], options: &Options, remarks: &mut Remarks) -> Result<Sheet> {
    if members.iter().all(|member| value::is_numeric(member.0)) {
        return shapes::keyed_by_numbers(members);
    }
    if let (Some(names), Some(data)) = (get(members, "columns"), get(members, "data")) {
        pass_over(members, &["columns", "data", "index"], remarks);
        return shapes::names_and_data(names, data, get(members, "index"), options);
    }
    let is_list = |member: &Member| !member.1.is_text();
    let named = only(members, |member| member.0 == exact_name(options))
        .or_else(|| only(members, |member| means_d(member.0, options)));
    let is_row = named.is_some_and(|named| !is_list(&named)) || !members.iter().any(is_list);
    if is_row || shapes::oeis_terms(members).is_some() {
        return shapes::as_rows(&[members.to_vec()]);
    }
    let height = |member: &Member| is_list(member).then(|| member.1.items().len());
    if members.len() > 1 && members.iter().map(height).is_sorted_by(|a, b| a == b) {
        return Ok(shapes::columns(members));
    }
    if let Some((key, node)) = named {
        pass_over(members, &[key], remarks);
        return Ok(shapes::column(key, node));
    }
    let is_data = |member: &Member| matches!(member.0, "data" | "results");
    let Some((key, node)) = only(members, is_list).or_else(|| only(members, is_data)) else {
        let lists = members.iter().filter(|member| is_list(member));
        let flags = preview(lists.map(|member| format!("--column {}", member.0)));
        let reason = format!("cannot tell which list holds d; give one of {flags}");
        return Err(Message::new(members[0].1.line, reason));
    };
    pass_over(members, &[key], remarks);
    of_node(node, options, remarks)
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
