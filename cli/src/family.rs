//! From values to discriminants, by refusing or passing over those outside the family.

use std::{num::NonZeroUsize, thread};

use eisenstein_engine::{Discriminant, Error};
use list_reader::Value;

/// The first value that was refused.
#[derive(Debug)]
pub struct Outsider {
    pub position: usize,
    pub reason: String,
}

/// The members of the family among `values`, in order. Proving a d squarefree costs about as much
/// as classifying it, so a long list is shared among the threads.
pub fn members(
    values: &[Value],
    skip_invalid: bool,
    threads: NonZeroUsize,
) -> Result<Vec<Discriminant>, Outsider> {
    /// Fewer values than this take less time than starting a thread may.
    const LEAST_SHARE: usize = 1000;
    let share = values.len().div_ceil(threads.get()).max(LEAST_SHARE);
    let check = |start: usize| {
        let mut members = Vec::new();
        for (position, &value) in values.iter().enumerate().skip(start).take(share) {
            let member = member(value, skip_invalid);
            members.extend(member.map_err(|reason| Outsider { position, reason })?);
        }
        Ok(members)
    };
    thread::scope(|scope| {
        let spawn = |start| thread::Builder::new().spawn_scoped(scope, move || check(start));
        let starts = (share..values.len()).step_by(share);
        let helpers: Vec<_> = starts.map(|start| (start, spawn(start))).collect();
        let mut members = check(0)?;
        for (start, helper) in helpers {
            let outcome = helper.ok().and_then(|helper| helper.join().ok());
            members.extend(outcome.unwrap_or_else(|| check(start))?);
        }
        Ok(members)
    })
}

fn member(value: Value, skip_invalid: bool) -> Result<Option<Discriminant>, String> {
    let reason = match value {
        Value::Integer(d) => match Discriminant::new(d) {
            Ok(d) => return Ok(Some(d)),
            // It may well be in the family, so it is not to be passed over.
            Err(error @ Error::BeyondLimit { .. }) if d % 8 == 5 => return Err(error.to_string()),
            Err(_) if skip_invalid => return Ok(None),
            Err(error) => error.to_string(),
        },
        Value::Negative | Value::OtherField if skip_invalid => return Ok(None),
        Value::Negative => "it is negative".into(),
        Value::OtherField => "it is the label of a field that is not real quadratic".into(),
    };
    Err(reason)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_keep_the_order_and_find_the_first_outsider() {
        let threads = NonZeroUsize::new(3).unwrap();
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
        let beyond = |offset| member(Value::Integer(Discriminant::LIMIT + offset), true);
        assert!(beyond(5).is_err());
        assert_eq!(beyond(1), Ok(None));
    }
}
