//! From values to discriminants, by refusing or passing over those outside the family.

use eisenstein_engine::Discriminant;
use list_reader::Value;

/// The first value that was refused.
#[derive(Debug)]
pub struct Outsider {
    pub position: usize,
    pub reason: String,
}

/// The members of the family among `values`, in order.
pub fn members(
    values: &[Value],
    skip_invalid: bool,
    threads: usize,
) -> Result<Vec<Discriminant>, Outsider> {
    let integer = |value: &Value| match *value {
        Value::Integer(d) => Some(d),
        Value::Negative | Value::OtherField => None,
    };
    let checked = Discriminant::of_each(values, integer, threads);
    for position in (0..values.len()).filter(|&position| checked[position].is_none()) {
        if let Some(reason) = refusal(values[position], skip_invalid) {
            return Err(Outsider { position, reason });
        }
    }
    Ok(checked.into_iter().flatten().collect())
}

/// Why a value outside the family is refused, unless it may be passed over.
fn refusal(value: Value, skip_invalid: bool) -> Option<String> {
    match value {
        // It may well be in the family, so it is not to be passed over.
        Value::Integer(d) if !skip_invalid || d > Discriminant::LIMIT && d % 8 == 5 => {
            Discriminant::new(d).err().map(|error| error.to_string())
        }
        _ if skip_invalid => None,
        Value::Negative => Some("it is negative".into()),
        _ => Some("it is the label of a field that is not real quadratic".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_keep_the_order_and_find_the_first_outsider() {
        let threads = 3;
        let all: Vec<Value> = (0..40_000).map(Value::Integer).collect();
        let found = members(&all, true, threads).unwrap();
        let expected: Vec<_> = (0..40_000).flat_map(Discriminant::new).collect();
        assert_eq!(found, expected);

        let mut values: Vec<Value> = found.iter().map(|d| Value::Integer(d.get())).collect();
        (values[2000], values[4000]) = (Value::Integer(45), Value::Negative);
        assert_eq!(members(&values, false, threads).unwrap_err().position, 2000);
    }

    #[test]
    fn a_d_beyond_the_limit_is_never_passed_over() {
        let beyond = |offset| members(&[Value::Integer(Discriminant::LIMIT + offset)], true, 1);
        assert!(beyond(5).is_err());
        assert_eq!(beyond(1).unwrap(), []);
    }
}
