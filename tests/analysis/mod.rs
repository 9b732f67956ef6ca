//! `fields`, `series`, `constants`, `fit` and `report`.

mod fields;
mod fit;
mod prediction;
mod report;
mod series;

use crate::{
    queries::{ask, folder_with},
    support::{eisenstein, json},
};

#[test]
fn constants_have_ten_digits_and_give_the_bounds() {
    let folder = folder_with(&[]);
    let text = ask(&folder, "constants");
    assert!(
        text.contains("-0.037610845503") && text.contains("-0.038619221906"),
        "{text}"
    );
    let constants = json(&mut eisenstein(folder.path(), "constants"));
    for (name, value) in [
        ("lower_bound", 0.039_627_598_309),
        ("upper_bound", -0.076_230_067_409),
    ] {
        assert!(
            (constants[name].as_f64().unwrap() - value).abs() < 2e-12,
            "{constants}"
        );
    }
}
