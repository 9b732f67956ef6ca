//! Algorithms 2, 3 and 4 of the paper: NUCOMP, NUDUPL and NUCOMPchoose, under its own names.
//!
//! Algorithm 4 discards the third coefficient w₃ of a product, so it is not computed.

use super::ideal::{Element, Field, Ideal};
use super::integer::Integer;

/// At or below this Q, Algorithm 4 takes the plain product of ideals.
const SMALL_Q: i64 = 50;

#[derive(Clone, Copy)]
struct Form<I> {
    u: I,
    v: I,
    w: I,
}

/// The form (u₃, v₃, ·), and the G, x and y from which γ is made.
struct Product<I> {
    u3: I,
    v3: I,
    g: I,
    x: I,
    y: I,
}

/// Algorithm 4: the primitive ideal I₁I₂/γ, and γ.
pub(super) fn nucomp_choose<I: Integer>(
    field: &Field<I>,
    first: Ideal<I>,
    second: Ideal<I>,
) -> (Ideal<I>, Element) {
    let [first, second] = [first, second].map(|Ideal { q, p }| Ideal { q, p: p.modulo(q) });
    if first.q.min(second.q) <= I::from(SMALL_Q) {
        return ideal_product(field, first, second);
    }
    let form = |Ideal { q, p }: Ideal<I>| Form {
        u: q / I::TWO,
        v: -p,
        w: (p * p - field.d) / (I::TWO * q),
    };
    let Product { u3, v3, g, x, y } = if first == second {
        nudupl(form(first), field.fourth_root)
    } else {
        nucomp(form(first), form(second), field.fourth_root)
    };
    let q = (I::TWO * u3).abs();
    let norm = first.q.to_f32() * second.q.to_f32() / (2.0 * q.to_f32());
    let gamma = field.element(g * (x * I::TWO * u3 + y * v3), g * y, u3, norm);
    (
        Ideal {
            q,
            p: (-v3).modulo(q),
        },
        gamma,
    )
}

/// I₁I₂ = S·I, after Jacobson and Williams, *Solving the Pell Equation*, section 5.4.
fn ideal_product<I: Integer>(
    field: &Field<I>,
    first: Ideal<I>,
    second: Ideal<I>,
) -> (Ideal<I>, Element) {
    // With the small ideal first, every product below has a small factor.
    let (small, large) = if first.q <= second.q {
        (first, second)
    } else {
        (second, first)
    };
    let (a1, a2) = (small.q / I::TWO, large.q / I::TWO);
    let c2 = (field.d - large.p * large.p) / (I::TWO * large.q);
    let half_sum = (small.p + large.p) / I::TWO;
    let (u, _, f) = a2.extended_gcd(a1);
    let (x, y, s) = half_sum.extended_gcd(f);
    let (v1, v2) = (a1 / s, a2 / s);
    let k = (x * c2.modulo(v1) + (u * y).modulo(v1) * (half_sum - large.p)).modulo(v1);
    let q = I::TWO * v1 * v2;
    let p = (large.p + I::TWO * v2 * k).modulo(q);
    (
        Ideal { q, p },
        Element {
            residue: 0,
            size: s.to_f32(),
        },
    )
}

/// Where the partial Euclidean algorithm of NUCOMP and NUDUPL stops.
struct Partial<I> {
    bx: I,
    by: I,
    x: I,
    y: I,
    z: u32,
}

fn partial_euclid<I: Integer>(mut bx: I, mut by: I, bound: I) -> Partial<I> {
    let (mut x, mut y, mut z) = (I::ONE, I::ZERO, 0);
    while by.abs() > bound && bx != I::ZERO {
        let q = by.over(bx);
        (by, bx) = (bx, by - q * bx);
        (y, x) = (x, y - q * x);
        z += 1;
    }
    if z % 2 == 1 {
        (by, y) = (-by, -y);
    }
    Partial { bx, by, x, y, z }
}

/// Algorithm 2. The paper's capitals Bₓ, B_y, C_y and D_y are `big_bx` and so on.
fn nucomp<I: Integer>(first: Form<I>, second: Form<I>, bound: I) -> Product<I> {
    let (first, second) = if first.w < second.w {
        (second, first)
    } else {
        (first, second)
    };
    let (
        Form {
            u: u1,
            v: v1,
            w: w1,
        },
        Form {
            u: u2,
            v: v2,
            w: w2,
        },
    ) = (first, second);
    let s = (v1 + v2) / I::TWO;
    let m = v2 - s;
    let (b, c, f) = u2.extended_gcd(u1);
    let (g, big_bx) = if s % f == I::ZERO {
        (f, m * b)
    } else {
        let (_, y, g) = f.extended_gcd(s);
        let h = f / g;
        let l = (y * (b * w1 + c * w2).modulo(h)).modulo(h);
        (g, (b * m + l * (u1 / g)) / h)
    };
    let (big_by, big_cy, big_dy) = (u1 / g, u2 / g, s / g);
    let Partial { bx, by, x, y, z } = partial_euclid(big_bx.modulo(big_by), big_by, bound);
    if z == 0 {
        return Product {
            u3: by * big_cy,
            v3: v2 - I::TWO * big_cy * bx,
            g,
            x,
            y,
        };
    }
    let cx = (big_cy * bx - m * x) / big_by;
    let q1 = by * cx;
    let q2 = q1 + m;
    let dx = (big_dy * bx - w2 * x) / big_by;
    let q3 = y * dx;
    let q4 = q3 + big_dy;
    let dy = q4 / x;
    let cy = if bx != I::ZERO {
        q2 / bx
    } else {
        (cx * dy - w1) / dx
    };
    Product {
        u3: by * cy - g * y * dy,
        v3: g * (q3 + q4) - q1 - q2,
        g,
        x,
        y,
    }
}

/// Algorithm 3.
fn nudupl<I: Integer>(Form { u, v, w }: Form<I>, bound: I) -> Product<I> {
    let (_, inverse, g) = u.extended_gcd(v);
    let (big_by, big_dy) = (u / g, v / g);
    let Partial { bx, by, x, y, z } = partial_euclid((inverse * w).modulo(big_by), big_by, bound);
    // The paper writes this as (bₓ + b_y)² − bₓ² − b_y².
    let cross = I::TWO * bx * by;
    if z == 0 {
        return Product {
            u3: by * by,
            v3: v - cross,
            g,
            x,
            y,
        };
    }
    let dx = (bx * big_dy - w * x) / big_by;
    let q1 = dx * y;
    let dy = q1 + big_dy;
    Product {
        u3: by * by - g * y * (dy / x),
        v3: g * (dy + q1) - cross,
        g,
        x,
        y,
    }
}
