//! For tests: a lane whose every approximate operation is as wrong as the contract of [`Lanes`] allows,
//! which no real processor is, and the principal cycle in integers.

use std::{
    cell::Cell,
    collections::HashMap,
    ops::{Add, Mul, Sub},
    vec::Vec,
};

use crate::{
    Residue,
    ideal::{Field, Ideal, Narrow, Wide},
    inlined,
    lanes::{Int, LOG_ERROR, Lanes, Numbers, Single},
};

std::thread_local! {
    /// The chance, in halves, that an approximation is too high.
    pub static HIGH_HALVES: Cell<u32> = const { Cell::new(0) };
}

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Worst(pub f32);

/// The float that is farthest from `exact` within a relative error.
fn at_edge(exact: f64, relative: f64) -> Worst {
    let high = fastrand::u32(..2) < HIGH_HALVES.get();
    let error = exact.abs() * relative;
    let edge = (if high { exact + error } else { exact - error }) as f32;
    let inside = if high {
        edge.next_down()
    } else {
        edge.next_up()
    };
    Worst(if (f64::from(edge) - exact).abs() > error {
        inside
    } else {
        edge
    })
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Worst {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul);

// SAFETY: it is its own `Real`.
unsafe impl Numbers for Worst {
    type Real = Self;

    inlined! {
        fn splat(value: f32) -> Self = Self(value);
        fn real(self) -> Self = self;
        fn mul_add(self, factor: Self, addend: Self) -> Self = Self(self.0.mul_add(factor.0, addend.0));
        fn mul_sub(self, factor: Self, other: Self) -> Self = self.mul_add(factor, Self(-other.0));
        fn sub_mul(self, x: Self, y: Self) -> Self = Self(-x.0).mul_add(y, self);
        fn abs(self) -> Self = Self(self.0.abs());
        fn max(self, other: Self) -> Self = Self(self.0.max(other.0));
        fn less(self, other: Self) -> bool = self.0 < other.0;
        fn differs(self, other: Self) -> bool = self.0 != other.0;
        fn select(mask: bool, yes: Self, no: Self) -> Self = if mask { yes } else { no };
    }
}

impl Lanes for Worst {
    type Mask = bool;

    inlined! {
        fn round(self) -> Self = Self(self.0.round_ties_even());
        fn sqrt(self) -> Self = at_edge(f64::from(self.0).sqrt(), 0.5_f64.powi(22));
        fn divide(self, divisor: Self) -> Self = at_edge(f64::from(self.0) / f64::from(divisor.0), 0.5_f64.powi(22));
        fn recip(self) -> Self = at_edge(f64::from(self.0).recip(), 1.125 * 0.5_f64.powi(24));
        fn rough_recip(self) -> Self = at_edge(f64::from(self.0).recip(), 0.5_f64.powi(11));
        fn exponent_and_mantissa(self) -> (Self, Self) = self.split();
        fn log2(self) -> Self = {
            let sign = if fastrand::u32(..2) < HIGH_HALVES.get() { 1.0 } else { -1.0 };
            Self((f64::from(self.0).log2() + sign * f64::from(LOG_ERROR) / 2.0) as f32)
        };
    }
}

// SAFETY: the type is a transparent float.
unsafe impl Single for Worst {
    inlined! { fn value(self) -> f32 = self.0; }
}

/// An arithmetic on such a lane, with the way to and from integers.
pub trait Exact: Field<Real = Worst> {
    fn whole(value: f64) -> Self::Whole;
    fn exact(value: Self::Whole) -> f64;

    fn of(d: i64) -> Self {
        let s = d.isqrt();
        Self::new(Self::whole(s as f64), Self::whole((d - s * s) as f64))
    }
}

impl Exact for Narrow<Worst> {
    inlined! {
        fn whole(value: f64) -> Worst = Worst(value as f32);
        fn exact(value: Worst) -> f64 = value.0.into();
    }
}

impl Exact for Wide<Int<Worst>> {
    inlined! {
        fn whole(value: f64) -> Int<Worst> = (value as i32).into();
        fn exact(value: Int<Worst>) -> f64 = value.0.into();
    }
}

/// The principal cycle, walked in integers.
pub struct Cycle {
    pub d: i64,
    pub ideals: Vec<(i64, i64)>,
    /// The residue and log₂ of each generator.
    places: HashMap<(i64, i64), (i64, f64)>,
    pub unit: (i64, f64),
}

impl Cycle {
    pub fn of(d: i64) -> Self {
        let s = d.isqrt();
        let (mut a, mut b, mut place) = (1, (s - 1) | 1, (0, 0.0));
        let (mut ideals, mut places) = (Vec::new(), HashMap::new());
        while ideals.is_empty() || a != 1 {
            ideals.push((a, b));
            places.insert((a, b), place);
            b = (s + b) / (2 * a) * 2 * a - b;
            place.0 += Residue::of_generator(b) as i64;
            place.1 += ((b as f64 + (d as f64).sqrt()) / (2 * a) as f64).log2();
            a = (d - b * b) / (4 * a);
        }
        Self {
            d,
            ideals,
            places,
            unit: place,
        }
    }

    /// The length of the cycle of `d`, or `most` if that is less.
    pub fn len_up_to(d: i64, most: usize) -> usize {
        let s = d.isqrt();
        let next = |&(a, b): &(i64, i64)| {
            let b = (s + b) / (2 * a) * 2 * a - b;
            Some(((d - b * b) / (4 * a), b)).filter(|&(a, _)| a != 1)
        };
        std::iter::successors(Some((1, (s - 1) | 1)), next)
            .take(most)
            .count()
    }

    /// The ideal (a, b), with residue and distance zero.
    pub fn ideal<F: Exact>(&self, (a, b): (i64, i64)) -> Ideal<F> {
        let c = (self.d - b * b) / (4 * a);
        let [a, b, c] = [a as f64, b as f64 * f64::from(F::B_SCALE), c as f64].map(F::whole);
        Ideal::new(a, b, c)
    }

    /// The residue and distance of the generator in [1, ε). It panics unless the ideal is in the cycle.
    pub fn place<F: Exact>(&self, ideal: &Ideal<F>) -> (i64, f64) {
        let (a, b) = (
            F::exact(ideal.a) as i64,
            (F::exact(ideal.b) / f64::from(F::B_SCALE)) as i64,
        );
        assert_eq!(b * b + 4 * a * F::exact(ideal.c) as i64, self.d);
        self.places[&(a, b)]
    }

    /// The nearest whole number of turns, and what is left.
    pub fn turns(&self, distance: f64) -> (i64, f64) {
        let turns = (distance / self.unit.1).round();
        (turns as i64, distance - turns * self.unit.1)
    }
}
