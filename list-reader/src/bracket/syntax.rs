//! The brackets, wrappers and formulas of the systems whose lists are read.

/// Each opening bracket with its closing one, the longer first.
const BRACKETS: [(&str, &str); 9] = [
    ("[*", "*]"),
    ("{@", "@}"),
    ("{*", "*}"),
    ("<|", "|>"),
    ("\\[", "]"),
    ("[", "]"),
    ("{", "}"),
    ("(", ")"),
    ("<", ">"),
];

/// Functions that only convert what they are given. Any other call is refused.
const WRAPPERS: &str = "List Vec Vecsmall Col Set Mat list tuple set frozenset array vector matrix \
    Matrix Sequence Index Series c Integer ZZ mpz int int32 int64 uint32 uint64 float64 Int Int64 \
    BigInt ZZRingElem Any";

/// The arguments of a wrapper that say nothing of its entries.
pub const SETTINGS: [&str; 5] = ["dtype", "name", "shape", "length", "ZZ"];

pub fn opens_list(text: &str) -> bool {
    bracket(&text[wrapper(text).len()..]).is_some()
}

pub fn bracket(text: &str) -> Option<(&'static str, &'static str)> {
    let is_other = ["(*", "<<", "[+++]"]
        .iter()
        .any(|other| text.starts_with(other));
    BRACKETS
        .into_iter()
        .find(|pair| text.starts_with(pair.0) && !is_other)
}

/// The name of the wrapper that begins the text, with its module, or else nothing.
pub fn wrapper(text: &str) -> &str {
    if !text.starts_with(char::is_alphabetic) {
        return "";
    }
    let end = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '.');
    let (path, rest) = text.split_at(end.unwrap_or(0));
    let name = path.rsplit('.').next().unwrap_or(path);
    let is_wrapper = rest.starts_with(['(', '[']) && WRAPPERS.split(' ').any(|known| known == name);
    if is_wrapper { path } else { "" }
}

/// A blank ends a formula unless it is beside an operator, so that `37 -3` is two numbers.
pub fn formula_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut depth = 0_usize;
    for (i, &byte) in bytes.iter().enumerate() {
        let ends = match (byte, &bytes[i + 1..]) {
            (b'0'..=b'9', _) => false,
            (b'\n', _) | (b'\\', [b'\n' | b'\\', ..]) => true,
            (b'(' | b'/', [b'*', ..]) => true,
            (b'(' | b'[' | b'{' | b'<', _) => {
                depth += 1;
                false
            }
            (b')' | b']' | b'}' | b'>', _) if depth > 0 => {
                depth -= 1;
                false
            }
            _ if depth > 0 => false,
            (b' ', [b'+' | b'-' | b'*' | b'^', b' ', ..]) => false,
            (b' ', _) => !(i > 1 && b"+-*^".contains(&bytes[i - 1]) && bytes[i - 2] == b' '),
            (b'*' | b'@', [b']' | b'}', ..]) | (b'-', [b'>', ..]) => true,
            _ => b",;:=|#)]}>\t".contains(&byte),
        };
        if ends {
            return i;
        }
    }
    bytes.len()
}
