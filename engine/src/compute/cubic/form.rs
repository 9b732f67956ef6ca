//! A cubic field, as users see it.

use std::fmt;

use arithmetic::cubic::Form;

/// The form a·x³ + b·x²y + c·xy² + e·y³. It displays as the polynomial with y = 1, as PARI reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CubicForm {
    a: i64,
    b: i64,
    c: i64,
    e: i64,
}

impl CubicForm {
    pub(crate) fn new(Form { a, b, c, e }: Form) -> Self {
        Self { a, b, c, e }
    }

    /// The coefficients, from that of x³ down.
    pub fn coefficients(self) -> [i64; 4] {
        [self.a, self.b, self.c, self.e]
    }
}

impl fmt::Display for CubicForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (coefficient, power) in self.coefficients().into_iter().zip(["x^3", "x^2", "x", ""]) {
            let sign = match (power, coefficient.signum()) {
                (_, 0) => continue,
                ("x^3", _) => "",
                (_, 1) => " + ",
                _ => " - ",
            };
            match coefficient.abs() {
                size if power.is_empty() => write!(f, "{sign}{size}")?,
                1 => write!(f, "{sign}{power}")?,
                size => write!(f, "{sign}{size}*{power}")?,
            }
        }
        Ok(())
    }
}
