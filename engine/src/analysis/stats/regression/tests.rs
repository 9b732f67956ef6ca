use super::*;

const PLANTED: f64 = -0.024;

/// Ten bins a decade from 10^6 to 10^`top`, with normal noise of variance `noise` per unit of x.
fn simulate(rng: &mut fastrand::Rng, top: i32, exponent: f64, noise: f64) -> Vec<Increment> {
    let edge = |i: i32| 10f64.powf(6.0 + f64::from(i) / 10.0);
    let bin = |i| {
        let (from, to) = (edge(i), edge(i + 1));
        let normal =
            (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos();
        let signal = PLANTED * (to.powf(exponent) - from.powf(exponent));
        let excess = signal + normal * (noise * (to - from)).sqrt();
        Increment {
            from,
            to,
            excess,
            variance: to - from,
            shape: Growth::Power,
        }
    };
    (0..10 * (top - 6)).map(bin).collect()
}

fn covers(estimate: Estimate, truth: f64) -> bool {
    (estimate.low..=estimate.high).contains(&truth)
}

/// In 4000 trials, a true rate of 95% stays within 1.2 points but for one seed in 2000.
fn assert_covers_at_the_stated_rate(mut trial: impl FnMut(&mut fastrand::Rng) -> bool) {
    let mut rng = fastrand::Rng::with_seed(56);
    let rate = (0..4000).filter(|_| trial(&mut rng)).count() as f64 / 4000.0;
    assert!((rate - CONFIDENCE).abs() < 0.012, "{rate}");
}

#[test]
fn clean_data_give_back_what_was_planted() {
    for exponent in [0.5, 2.0 / 3.0, 5.0 / 6.0, 1.0] {
        let increments = simulate(&mut fastrand::Rng::with_seed(1), 11, exponent, 1e-14);
        assert!((fit_coefficient(&increments, exponent).unwrap().value - PLANTED).abs() < 1e-6);
        let law = fit_power_law(&increments).unwrap();
        assert!((law.exponent.value - exponent).abs() < 1e-5, "{law:?}");
        assert!((law.coefficient.value - PLANTED).abs() < 1e-5, "{law:?}");
    }
}

#[test]
fn the_interval_of_a_coefficient_covers_at_the_stated_rate() {
    // The second case has so few bins that a normal quantile would cover only 92%.
    for (top, noise) in [(11, 0.0225), (7, 0.3)] {
        assert_covers_at_the_stated_rate(|rng| {
            let increments = simulate(rng, top, 5.0 / 6.0, noise);
            covers(fit_coefficient(&increments, 5.0 / 6.0).unwrap(), PLANTED)
        });
    }
}

#[test]
fn the_intervals_of_a_power_law_cover_at_the_stated_rate() {
    let law = |rng: &mut _| fit_power_law(&simulate(rng, 9, 0.8, 0.0225)).unwrap();
    assert_covers_at_the_stated_rate(|rng| covers(law(rng).exponent, 0.8));
    assert_covers_at_the_stated_rate(|rng| covers(law(rng).coefficient, PLANTED));
}

#[test]
fn the_intervals_of_two_terms_cover_at_the_stated_rate() {
    let both = |rng: &mut _| {
        let mut increments = simulate(rng, 9, 5.0 / 6.0, 0.0225);
        increments
            .iter_mut()
            .for_each(|bin| bin.excess += 0.03 * bin.growth(2.0 / 3.0));
        fit_two_terms(&increments, [5.0 / 6.0, 2.0 / 3.0]).unwrap()
    };
    assert_covers_at_the_stated_rate(|rng| covers(both(rng).coefficient, PLANTED));
    assert_covers_at_the_stated_rate(|rng| covers(both(rng).further, 0.03));
}

#[test]
fn too_few_bins_or_too_much_noise_give_no_number() {
    let mut rng = fastrand::Rng::with_seed(2);
    let clean = simulate(&mut rng, 7, 0.8, 1e-9);
    assert!(fit_coefficient(&clean[..FEWEST_BINS], 0.8).is_some());
    assert!(fit_coefficient(&clean[..FEWEST_BINS - 1], 0.8).is_none());
    assert!(fit_power_law(&clean[..=FEWEST_BINS]).is_some());
    assert!(fit_power_law(&clean[..FEWEST_BINS]).is_none());
    assert!(fit_power_law(&simulate(&mut rng, 9, 0.8, 1e4)).is_none());
    assert!(fit_power_law(&simulate(&mut rng, 9, 1.6, 1e-9)).is_none());
}

#[test]
fn the_prime_integral_is_li_at_exponent_one() {
    // li(10^6) − li(2) = 78627.549 − 1.045.
    assert!((prime_integral(2.0, 1e6, 1.0) - 78_626.504).abs() < 0.1);
}

#[test]
fn students_margin_matches_the_tables() {
    for (freedom, tabulated) in [(8.0, 2.3060), (30.0, 2.0423), (1000.0, 1.9623)] {
        assert!((student_margin(freedom) - tabulated).abs() < 5e-4);
    }
}
