//! `fit`.

use std::f64::consts::PI;

use crate::{queries::folder_with, support::json};

#[test]
fn fits_to_10_to_the_8_find_the_proved_and_the_published_coefficients() {
    let folder = folder_with(&["1e8 --method cubic"]);
    let result = folder.json("fit 1e8 --stored-only");
    let fits = result["fits"].as_array().unwrap();
    assert_eq!(fits.len(), 15);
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
    let c = |name: &str| {
        let fit = fits.iter().find(|fit| fit["quantity"] == name).unwrap();
        fit["coefficient"]["value"].as_f64().unwrap()
    };
    for (whole, suffix) in [("eisenstein", ""), ("eisenstein_primes", "_primes")] {
        let [predicted, remainder] =
            ["predicted", "remainder"].map(|part| c(&format!("{part}{suffix}")));
        assert!((predicted + remainder - c(whole)).abs() < 1e-12, "{whole}");
        assert!((remainder / c(whole)).abs() < 0.1, "{whole}");
    }
    let heuristic = &result["heuristic"];
    assert!((heuristic["coefficient"].as_f64().unwrap() + 0.025_073_897).abs() < 1e-9);
    let text = folder.succeed("fit 1e8");
    assert!(
        text.contains("-0.025074 is\na heuristic") && text.contains("by 2.6%"),
        "{text}"
    );
    assert!(
        text.contains("1e7 to 1e8") && text.contains("95% intervals assume"),
        "{text}"
    );
}

#[test]
fn each_cutting_equals_a_plain_fit_of_the_series_with_that_step() {
    let folder = folder_with(&["1e8 --method cubic"]);
    let run = |line: &str| json(&mut folder.command(line));
    let fit = &run("fit 1e8 --bin-width 1e6")["fits"][2];
    assert_eq!(fit["correlation"], fit["binnings"][0]["correlation"]);
    let binnings = fit["binnings"].as_array().unwrap();
    assert_eq!(binnings.len(), 4);
    for (binning, step) in binnings.iter().zip([1e6, 2e6, 5e6, 1e7]) {
        let series = run(&format!("series 1e8 --step {step} --cubic"));
        let (mut points, mut before) = (Vec::new(), [0.0; 2]);
        for row in series.as_array().unwrap() {
            let [x, count] = ["x", "cubic_fields_4d"].map(|name| row[name].as_f64().unwrap());
            let now = [x.powf(5.0 / 6.0), count - x / (3.0 * PI * PI)];
            points.push((now[0] - before[0], now[1] - before[1]));
            before = now;
        }
        let sum = |term: fn(&(f64, f64)) -> f64| points.iter().map(term).sum::<f64>();
        let c = sum(|(g, y)| g * y) / sum(|(g, _)| g * g);
        let residuals: Vec<f64> = points.iter().map(|(g, y)| y - c * g).collect();
        let squares: f64 = residuals.iter().map(|r| r * r).sum();
        let products: f64 = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum();
        assert_eq!(binning["bins"], points.len());
        for (found, expected) in [
            (&binning["coefficient"]["value"], c),
            (&binning["correlation"], products / squares),
            (
                &binning["variance"],
                squares / step / (points.len() - 1) as f64,
            ),
        ] {
            assert!(
                (found.as_f64().unwrap() - expected).abs() < 1e-9,
                "{binning} {expected}"
            );
        }
    }
    folder.refuses("fit 1e8 --bin-width 2e7", 2, "into 5");
    folder.refuses("fit 1e8 --bin-width 1500000", 2, "multiple of 1000000");
}

#[test]
fn without_cubic_tallies_the_rest_is_fitted_and_the_remedy_is_named() {
    let folder = folder_with(&["1e7 --method infrastructure"]);
    let output = folder.command("fit 1e7 --stored-only").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("--method cubic"));
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(text.contains("π_E") && !text.contains("π_c"), "{text}");
    assert_eq!(
        folder
            .succeed("fit 1e7 --method cubic --json")
            .matches("quantity")
            .count(),
        15
    );
}

#[test]
fn too_short_a_range_gets_a_message() {
    let folder = folder_with(&[]);
    folder.refuses("fit 1e7-1", 2, "too short for a fit");
    folder.refuses("fit 1e9 1e9+1e6", 2, "too short for a fit");
    let narrow = folder.json("fit 1e9 1e9+1e7");
    assert!(
        narrow["fits"]
            .as_array()
            .unwrap()
            .iter()
            .all(|fit| fit["free"].is_null()),
        "{narrow}"
    );
}
