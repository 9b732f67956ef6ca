//! Results of `.approx` instructions, anywhere within the error that the PTX manual allows.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Approximation {
    #[default]
    Nearest,
    High,
    Low,
    /// High or low by a hash of the exact result, so that equal inputs still agree.
    Mixed,
}

/// The error allowed to one instruction.
#[derive(Clone, Copy)]
pub enum Bound {
    /// Units in the last place, from the correctly rounded result.
    Ulps(i32),
    Relative(f64),
    /// Absolute for a result below 1, and relative above.
    Logarithm(f64),
}

impl Approximation {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "nearest" => Self::Nearest,
            "high" => Self::High,
            "low" => Self::Low,
            "mixed" => Self::Mixed,
            _ => return None,
        })
    }

    pub fn of(self, exact: f64, bound: Bound) -> f32 {
        let nearest = exact as f32;
        let high = match self {
            Self::Nearest => return nearest,
            _ if !nearest.is_finite() => return nearest,
            Self::Mixed => nearest.to_bits().wrapping_mul(0x9E37_79B1) >> 31 == 1,
            _ => self == Self::High,
        };
        let step = |value: f32, up| {
            if up {
                value.next_up()
            } else {
                value.next_down()
            }
        };
        let error = match bound {
            Bound::Ulps(_) if nearest == 0.0 => return nearest,
            Bound::Ulps(ulps) => return (0..ulps).fold(nearest, |value, _| step(value, high)),
            Bound::Relative(error) => error * exact.abs(),
            Bound::Logarithm(error) => error * exact.abs().max(1.0),
        };
        let edge = (if high { exact + error } else { exact - error }) as f32;
        if (f64::from(edge) - exact).abs() > error {
            step(edge, !high)
        } else {
            edge
        }
    }
}
