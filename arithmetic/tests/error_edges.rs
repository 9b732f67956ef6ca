//! Giant steps stay exact, and Euclid's algorithm ends, when every approximate operation is as wrong
//! as the contract of `Lanes` allows. No real processor is that bad, so no other test gets there.

use std::{
    cell::Cell,
    collections::HashMap,
    ops::{Add, Mul, Sub},
};

use arithmetic::{
    Residue,
    ideal::{Field, Ideal},
    lanes::{F32_LIMIT, Lanes},
};

thread_local! {
    /// The chance, in halves, that an approximation is too high.
    static HIGH_HALVES: Cell<u32> = const { Cell::new(0) };
}

#[derive(Clone, Copy)]
struct Worst(f32);

/// The float that is farthest from `exact` within a relative 2^−`bits`.
fn at_edge(exact: f64, bits: i32) -> Worst {
    let high = fastrand::u32(..2) < HIGH_HALVES.get();
    let error = exact.abs() * 0.5_f64.powi(bits);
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

impl Lanes for Worst {
    type Mask = bool;
    const ROUNDER: f32 = 12_582_912.0;

    fn splat(value: f32) -> Self {
        Self(value)
    }
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0))
    }
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        self.mul_add(factor, Self(-subtrahend.0))
    }
    fn sub_mul(self, x: Self, y: Self) -> Self {
        Self(-x.0).mul_add(y, self)
    }
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    fn round(self) -> Self {
        Self(self.0.round_ties_even())
    }
    fn sqrt(self) -> Self {
        at_edge(f64::from(self.0).sqrt(), 22)
    }
    fn recip(self) -> Self {
        at_edge(f64::from(self.0).recip(), 23)
    }
    fn rough_recip(self) -> Self {
        at_edge(f64::from(self.0).recip(), 11)
    }
    fn exponent_and_mantissa(self) -> (Self, Self) {
        let exponent = (self.0.to_bits() >> 23) as i32 - 127;
        (Self(exponent as f32), Self(self.0 * 0.5_f32.powi(exponent)))
    }
    fn less(self, other: Self) -> bool {
        self.0 < other.0
    }
    fn differs(self, other: Self) -> bool {
        self.0 != other.0
    }
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
}

/// The principal cycle, walked in integers.
struct Cycle {
    ideals: Vec<(i64, i64)>,
    /// The residue and log₂ of each generator.
    places: HashMap<(i64, i64), (i64, f64)>,
    unit: (i64, f64),
}

impl Cycle {
    fn of(d: i64) -> Self {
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
            ideals,
            places,
            unit: place,
        }
    }
}

#[test]
fn giant_steps_are_exact_at_the_edge_of_every_stated_error() {
    fastrand::seed(1);
    let last = (F32_LIMIT - 3) as i64;
    for d in [1_000_005, 99_999_999_997, last - 16, last - 8, last] {
        let (cycle, s) = (Cycle::of(d), d.isqrt());
        for trial in 0..60_000 {
            HIGH_HALVES.set(trial % 3);
            let field = Field::new(Worst(s as f32), Worst((d - s * s) as f32));
            let [first, other] =
                [(); 2].map(|()| cycle.ideals[fastrand::usize(..cycle.ideals.len())]);
            let second = if trial % 4 == 0 { first } else { other };
            let lanes = |(a, b): (i64, i64)| Ideal {
                a: Worst(a as f32),
                half_b: Worst(b as f32 / 2.0),
                c: Worst(((d - b * b) / (4 * a)) as f32),
                residue: Worst(0.0),
                distance: Worst(0.0),
            };
            let product = field.giant_step(&lanes(first), &lanes(second));
            let found = (product.a.0 as i64, (2.0 * product.half_b.0) as i64);
            let context = format!("d = {d}: {first:?} × {second:?}");
            let [first, second, found] =
                [first, second, found].map(|key| *cycle.places.get(&key).expect(&context));
            let gap = first.1 + second.1 + f64::from(product.distance.0) - found.1;
            let turns = (gap / cycle.unit.1).round();
            assert!((gap - turns * cycle.unit.1).abs() < 1e-3, "{context}");
            let residue = first.0 + second.0 + product.residue.0 as i64 - found.0;
            assert_eq!((residue - turns as i64 * cycle.unit.0) % 3, 0, "{context}");
        }
    }
}
