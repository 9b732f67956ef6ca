//! Just enough mathematics for labels: `$x$` is italic, `^{…}` is raised and `_{…}` lowered.

use std::fmt;

use askama::filters::{Escaper, Html, HtmlSafe};

/// Text in this notation. A page shows it typeset, with everything else in it escaped.
#[derive(Clone, Default)]
pub(super) struct Math(String);

impl<Text: Into<String>> From<Text> for Math {
    fn from(text: Text) -> Self {
        Self(text.into())
    }
}

impl fmt::Display for Math {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tags = Tags([("<i>", "</i>"), ("<sup>", "</sup>"), ("<sub>", "</sub>")]);
        f.write_str(&tags.apply(&escaped(&self.0)))
    }
}

impl HtmlSafe for Math {}

/// The tags that start and end italics, superscripts and subscripts.
struct Tags([(&'static str, &'static str); 3]);

/// Not every viewer knows `baseline-shift`, so the baseline is moved and moved back. A move needs
/// a character to act on, hence the spaces of no width.
pub(super) fn svg(text: &str) -> String {
    Tags([
        (r#"<tspan font-style="italic">"#, "</tspan>"),
        (
            r#"<tspan font-size="70%" dy="-0.55em">"#,
            r#"</tspan><tspan dy="0.385em">&#8203;</tspan>"#,
        ),
        (
            r#"<tspan font-size="70%" dy="0.3em">"#,
            r#"</tspan><tspan dy="-0.21em">&#8203;</tspan>"#,
        ),
    ])
    .apply(text)
}

/// How many characters are shown.
pub(super) fn length(text: &str) -> usize {
    Tags([("", ""); 3]).apply(text).chars().count()
}

impl Tags {
    fn apply(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for ((begin, end), (start_tag, end_tag)) in [("$", "$"), ("^{", "}"), ("_{", "}")]
            .into_iter()
            .zip(self.0)
        {
            let (mut done, mut rest) = (String::new(), text.as_str());
            while let Some((before, after)) = rest.split_once(begin)
                && let Some((inside, after)) = after.split_once(end)
            {
                done.extend([before, start_tag, inside, end_tag]);
                rest = after;
            }
            text = done + rest;
        }
        text
    }
}

/// As a template would escape it.
pub(super) fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    Html.write_escaped_str(&mut escaped, text)
        .expect("a string takes any text");
    escaped
}

/// With a true minus sign.
pub(super) fn decimal(value: f64, places: usize) -> String {
    format!("{value:.places$}").replace('-', "−")
}

/// With its thousands set apart.
pub(super) fn grouped(n: impl Into<i128>) -> String {
    let n = n.into();
    let digits = n.unsigned_abs().to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    format!(
        "{}{}",
        if n < 0 { "−" } else { "" },
        groups.join("\u{202f}")
    )
}

/// As a multiple of a power of ten, where that is exact and short.
pub(super) fn height(x: u64) -> String {
    match format!("{x:e}").split_once('e') {
        _ if x < 1000 => x.to_string(),
        Some(("1", exponent)) => format!("10^{{{exponent}}}"),
        Some((digits, exponent)) if digits.len() <= 6 => format!("{digits}·10^{{{exponent}}}"),
        _ => grouped(x),
    }
}

/// `[start, stop]`, with both ends as a [`height`].
pub(super) fn interval(start: u64, stop: u64) -> String {
    format!("[{}, {}]", height(start), height(stop))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_and_numbers_are_typeset() {
        assert_eq!(
            Math::from("π_{$c$}($x$)/$x$^{5/6} $ <b>").to_string(),
            "π<sub><i>c</i></sub>(<i>x</i>)/<i>x</i><sup>5/6</sup> $ &#60;b&#62;"
        );
        assert_eq!(
            [0, 100_000_000, 9_900_000].map(height),
            ["0", "10^{8}", "9.9·10^{6}"]
        );
        assert_eq!(height(1_234_567), "1\u{202f}234\u{202f}567");
        assert_eq!(grouped(-1234), "−1\u{202f}234");
    }
}
