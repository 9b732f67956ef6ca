//! JSON, as one value or one a line.

use std::{borrow::Cow, fmt};

use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::value::RawValue;

use crate::{
    node::{DEEPEST, Kind, Named, Node},
    text::{LineNumber, Span},
};

/// The arrays and objects of the text, or `None` if it is anything else. Numbers stay as they were
/// written, so that no double rounds them.
pub fn read(body: Span<'_>) -> Option<Vec<Named<'_>>> {
    let mut rest = body;
    let values = serde_json::Deserializer::from_str(body.text).into_iter::<&RawValue>();
    let values: Vec<&RawValue> = values.collect::<Result<_, _>>().ok()?;
    let named = |&value| {
        let node = closed_among(values.len(), value, node(value, &mut rest, 0)?);
        node.text().is_none().then_some(Named {
            name: "".into(),
            node,
        })
    };
    values.iter().map(named).collect()
}

/// The node of a `text` that was read before, and began on this `line`.
pub fn reopened(text: &str, line: LineNumber) -> Node<'_> {
    let value = serde_json::from_str(text).ok();
    let node = value.and_then(|value| node(value, &mut Span { line, text }, 0));
    node.expect("it was read before")
}

/// The `node` of one of `count` values. Of several lists or records, only the text is kept.
fn closed_among<'a>(count: usize, value: &'a RawValue, mut node: Node<'a>) -> Node<'a> {
    if count > 1 && !node.is_text() {
        node.kind = Kind::Closed(value.get());
    }
    node
}

/// Moves `rest` up to `value`, to learn its line.
fn node<'a>(value: &'a RawValue, rest: &mut Span<'a>, depth: usize) -> Option<Node<'a>> {
    let text = value.get();
    rest.take(text.as_ptr().addr() - rest.text.as_ptr().addr());
    let line = rest.line;
    let mut inner = |value| node(value, rest, depth + 1);
    let kind = match text.as_bytes()[0] {
        b'[' | b'{' if depth == DEEPEST => return None,
        b'[' => {
            let items: Vec<&RawValue> = serde_json::from_str(text).ok()?;
            let item = |&value| Some(closed_among(items.len(), value, inner(value)?));
            Kind::List(items.iter().map(item).collect::<Option<_>>()?)
        }
        b'{' => {
            let Members(members) = serde_json::from_str(text).ok()?;
            let member = |(key, value)| Some((Cow::Owned(key), inner(value)?));
            Kind::Record(members.into_iter().map(member).collect::<Option<_>>()?)
        }
        b'"' => Kind::Text(Cow::Owned(serde_json::from_str(text).ok()?)),
        _ => Kind::Text(text.into()),
    };
    Some(Node { line, kind })
}

/// The members of an object in their order. A map would drop one of two with the same key.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
