//! Nested lists and records, as JSON and brackets hold them.

use std::borrow::Cow;

use crate::{text::LineNumber, value};

/// Far deeper than any list of d, and shallow enough for the stack.
pub const DEEPEST: usize = 32;

#[derive(Debug)]
pub struct Node<'a> {
    pub line: LineNumber,
    pub kind: Kind<'a>,
}

#[derive(Debug)]
pub enum Kind<'a> {
    Text(Cow<'a, str>),
    List(Vec<Node<'a>>),
    Record(Vec<(Cow<'a, str>, Node<'a>)>),
    /// One of several lists or records of JSON, which take ten times the memory once they are read.
    /// [`Node::open`] reads it for a moment.
    #[cfg_attr(not(feature = "json"), expect(dead_code))]
    Closed(&'a str),
}

/// An outermost list, and the variable that it is assigned to, if any.
pub struct Named<'a> {
    pub name: Cow<'a, str>,
    pub node: Node<'a>,
}

/// A key and its value.
pub type Member<'a> = (&'a str, &'a Node<'a>);

impl Node<'_> {
    /// What `look` makes of the node, with its entries read.
    pub fn open<T>(&self, look: impl FnOnce(&Node) -> T) -> T {
        match self.kind {
            #[cfg(feature = "json")]
            Kind::Closed(text) => look(&crate::json::reopened(text, self.line)),
            _ => look(self),
        }
    }

    pub fn text(&self) -> Option<&str> {
        match &self.kind {
            Kind::Text(text) => Some(text),
            Kind::List(_) | Kind::Record(_) | Kind::Closed(_) => None,
        }
    }

    pub fn is_text(&self) -> bool {
        self.text().is_some()
    }

    pub fn is_record(&self) -> bool {
        match self.kind {
            Kind::Closed(text) => text.starts_with('{'),
            _ => matches!(self.kind, Kind::Record(_)),
        }
    }

    pub fn holds_lists(&self) -> bool {
        matches!(&self.kind, Kind::List(items) if !items.iter().any(Self::is_text))
    }

    /// The entries of a list, or the values of a record.
    pub fn items(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::Text(_) | Kind::Closed(_) => vec![self],
            Kind::List(items) => items.iter().collect(),
            Kind::Record(members) => members.iter().map(|member| &member.1).collect(),
        }
    }

    pub fn members(&self) -> Option<Vec<Member<'_>>> {
        match &self.kind {
            Kind::Record(members) => {
                Some(members.iter().map(|(key, node)| (&**key, node)).collect())
            }
            Kind::Text(_) | Kind::List(_) | Kind::Closed(_) => None,
        }
    }

    /// Whether every entry could be a d.
    pub fn holds_candidates(&self) -> bool {
        let is_candidate = |item: &&Self| item.text().and_then(value::candidate).is_some();
        self.items().iter().all(is_candidate)
    }

    /// The node as one cell.
    pub fn cell(&self) -> Cow<'_, str> {
        let joined =
            |node: &Node| Vec::from_iter(node.items().into_iter().map(Node::cell)).join(", ");
        self.text()
            .map_or_else(|| format!("[{}]", self.open(joined)).into(), Cow::Borrowed)
    }
}

/// The value of `key`, unless the key is missing or repeated.
pub fn get<'a>(members: &[Member<'a>], key: &str) -> Option<&'a Node<'a>> {
    only(members, |member| member.0 == key).map(|member| member.1)
}

/// The one member that is `wanted`, if there is just one.
pub fn only<'a>(members: &[Member<'a>], wanted: impl Fn(&Member) -> bool) -> Option<Member<'a>> {
    let mut found = members.iter().copied().filter(wanted);
    found.next().filter(|_| found.next().is_none())
}
