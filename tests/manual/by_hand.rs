//! The three d of `docs/start.md`. Their units are worked out here as the page does it, and their
//! cubic fields come from the engine.

use arithmetic::cubic::Form;
use eisenstein_engine::{CubicForm, Discriminant, Engine, Explanation, Options};

use crate::support::assert_says;

#[track_caller]
fn assert_page_says(phrase: String) {
    let page = include_str!("../../docs/start.md").replace('\n', " ");
    assert_says(&page, &phrase);
}

/// The continued fraction of ω to the end of its first period, and the unit x + y·ω that it gives.
struct Unit {
    quotients: Vec<i64>,
    x: i64,
    y: i64,
}

impl Unit {
    fn of(d: i64) -> Self {
        // The complete quotient is (p + √d)/q.
        let (mut p, mut q) = (1, 2);
        let (mut convergent, mut earlier) = ([1_i64, 0], [0, 1]);
        let mut quotients = Vec::new();
        loop {
            let quotient = (p + d.isqrt()) / q;
            quotients.push(quotient);
            if q == 2 && quotients.len() > 1 {
                let (x, y) = (convergent[0] - convergent[1], convergent[1]);
                assert_eq!(((2 * x + y).pow(2) - d * y * y).abs(), 4);
                return Self { quotients, x, y };
            }
            let next = [0, 1].map(|i| quotient * convergent[i] + earlier[i]);
            (convergent, earlier) = (next, convergent);
            p = quotient * q - p;
            q = (d - p * p) / q;
        }
    }

    fn residue(&self) -> i64 {
        self.y % 2 * (1 + self.x % 2)
    }

    fn written(&self) -> String {
        format!("{} + {}ω", self.x, self.y).replace(" 1ω", " ω")
    }
}

fn explain(d: i64) -> Explanation {
    let d = Discriminant::new(d as u64).unwrap();
    Engine::new(Options::default()).unwrap().explain(d).unwrap()
}

fn outcome(found: &Explanation) -> &'static str {
    match (found.fields_d.len(), found.fields_4d.len()) {
        (0, 0) => "not Eisenstein",
        (_, 0) => "open",
        _ => "Eisenstein",
    }
}

/// The polynomial of the one field, as the page prints it, and its discriminant.
fn only_field(fields: &[CubicForm]) -> (String, i64) {
    assert_eq!(fields.len(), 1);
    let [a, b, c, e] = fields[0].coefficients();
    let polynomial = fields[0].to_string().replace('*', "").replace('-', "−");
    (
        polynomial.replace("^3", "³").replace("^2", "²"),
        Form { a, b, c, e }.discriminant(),
    )
}

#[test]
fn the_table_has_a_true_row_for_each_outcome_of_the_sieve() {
    let outcomes = [37, 13, 1901].map(|d| {
        let (found, unit) = (explain(d), Unit::of(d));
        assert_page_says(format!(
            "| {d} | {} | {} | {} | {} | {} | {} |",
            found.fields_d.len(),
            found.fields_4d.len(),
            found.rank.h3(),
            outcome(&found),
            unit.written(),
            unit.residue()
        ));
        outcome(&found)
    });
    assert_eq!(outcomes, ["Eisenstein", "not Eisenstein", "open"]);
}

#[test]
fn the_working_is_right() {
    let (polynomial, discriminant) = only_field(&explain(37).fields_4d);
    assert_page_says(format!(
        "{polynomial} has discriminant {discriminant} = 4·37"
    ));
    let unit @ Unit { x, y, .. } = &Unit::of(37);
    assert_eq!(*y, 2);
    assert_page_says(format!("ε = {} + √37 = {},", x + 1, unit.written()));

    let unit @ Unit { x, y, .. } = &Unit::of(13);
    assert_page_says(format!("discriminant {}, and there is none", 4 * 13));
    assert_page_says(format!("ε = ({} + √13)/2 = {}.", 2 * x + y, unit.written()));

    let (polynomial, discriminant) = only_field(&explain(1901).fields_d);
    assert_page_says(format!(
        "{polynomial} is the only one of discriminant {discriminant}, so h* = 3. \
         No field has discriminant {}.",
        4 * discriminant
    ));
    let unit @ Unit { quotients, x, y } = &Unit::of(1901);
    let [whole, first, second, last] = quotients[..].try_into().unwrap();
    let numerator = x + y;
    assert_page_says(format!(
        "[{whole}; {first}, {second}, {last}, …], with period 3. Its convergent before the first \
         {last} is {numerator}/{y}. So ε = {numerator} − {y}·(1 − ω) = {},",
        unit.written()
    ));

    let unit = Unit::of(229);
    assert_ne!(unit.residue(), 0);
    assert_page_says(format!(
        "229 is {} too, and has ε = {}.",
        outcome(&explain(229)),
        unit.written()
    ));
}
