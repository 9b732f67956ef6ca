//! `fit`.

use crate::{
    queries::{ask, assert_refused, folder_with},
    support::{eisenstein, json},
};

#[test]
fn fits_to_10_to_the_8_find_the_proved_and_the_published_coefficients() {
    let folder = folder_with(&["1e8 --method cubic"]);
    let result = json(&mut eisenstein(folder.path(), "fit 1e8 --stored-only"));
    let fits = result["fits"].as_array().unwrap();
    assert_eq!(fits.len(), 11);
    for fit in fits.iter().filter(|fit| !fit["published"].is_null()) {
        let ratio =
            fit["coefficient"]["value"].as_f64().unwrap() / fit["published"].as_f64().unwrap();
        assert!((0.85..1.2).contains(&ratio), "{fit}");
        assert_eq!(
            fit["decades"].as_array().unwrap().last().unwrap()["start"],
            10_000_000
        );
    }
    let exponent = &fits[0]["free"]["exponent"];
    assert!(
        (exponent["value"].as_f64().unwrap() - 5.0 / 6.0).abs() < 0.03,
        "{exponent}"
    );
    let text = ask(&folder, "fit 1e8");
    assert!(
        text.contains("1e7 to 1e8") && text.contains("95% intervals assume"),
        "{text}"
    );
}

#[test]
fn without_cubic_tallies_the_rest_is_fitted_and_the_remedy_is_named() {
    let folder = folder_with(&["1e7 --method infrastructure"]);
    let output = eisenstein(folder.path(), "fit 1e7 --stored-only")
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("--method cubic"));
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(text.contains("π_E") && !text.contains("π_c"), "{text}");
    assert_eq!(
        ask(&folder, "fit 1e7 --method cubic --json")
            .matches("quantity")
            .count(),
        11
    );
}

#[test]
fn too_short_a_range_gets_a_message() {
    let folder = folder_with(&[]);
    assert_refused(&folder, "fit 1e7-1", 2, "too short for a fit");
    assert_refused(&folder, "fit 1e9 1e9+1e6", 2, "too short for a fit");
    let narrow = json(&mut eisenstein(folder.path(), "fit 1e9 1e9+1e7"));
    assert!(
        narrow["fits"]
            .as_array()
            .unwrap()
            .iter()
            .all(|fit| fit["free"].is_null()),
        "{narrow}"
    );
}
