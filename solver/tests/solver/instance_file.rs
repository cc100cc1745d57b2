//! Reading, writing and refusing instance files.

use femoea_solver::franchise::{Instance, InstanceError, Quality, generate};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub(crate) const FIXTURE: &str = include_str!("../fixtures/instance-v1.toml");

fn error_with(old: &str, new: &str) -> String {
    assert!(FIXTURE.contains(old));
    Instance::from_toml(&FIXTURE.replacen(old, new, 1))
        .unwrap_err()
        .to_string()
}

#[test]
fn a_file_of_format_1_opens_whole() {
    let instance = Instance::from_toml(FIXTURE).unwrap();
    assert_eq!(
        (
            instance.name.as_str(),
            instance.distance_scale,
            instance.demand[2].gamma
        ),
        ("three villages", [1.0, 1.5], 1.1)
    );
    assert_eq!(instance.facility[0].quality, Quality::Uniform(2.0));
    assert_eq!(
        instance.facility[1].quality,
        Quality::Perceived(vec![3.0, 2.5, 1.0])
    );
}

#[test]
fn a_written_instance_reads_back_exactly_whatever_its_name() {
    let mut instance = generate(7, 3, 1, 9).unwrap();
    instance.name = "a \"town\"\n\\ = [ü]".into();
    instance.income_per_unit = 0.1 + 0.2;
    assert_eq!(Instance::from_toml(&instance.to_toml()).unwrap(), instance);
}

#[test]
fn each_mistake_is_named_with_its_place() {
    for (old, new, parts) in [
        (
            "distance_decay",
            "distance_decai",
            &["line 6", "distance_decai", "distance_decay"][..],
        ),
        (
            "income_per_unit = 1.5\n",
            "",
            &["missing", "income_per_unit"],
        ),
        (
            "weight = 20",
            "weight = -20",
            &["`weight` of demand point 2", "-20"],
        ),
        (
            "gamma = 1.1",
            "gamma = nan",
            &["`gamma` of demand point 3", "NaN"],
        ),
        ("[0.5, 5]", "[5, 0.5]", &["`quality`", "least"]),
        ("[0.5, 5]", "[0, 5]", &["`quality`", "positive"]),
        ("x = [0, 4]", "x = [4, 4]", &["`region.x`"]),
        ("x = [0, 4]", "x = [0, 4, 8]", &["line 3"]),
        (
            "[3, 2.5, 1]",
            "[3, 2.5]",
            &["`quality` of facility 2", "is 2", "must be 3"],
        ),
        ("own = false", "own = true", &["competitor"]),
        ("alpha0 = 8", "alpha0 = 0.001", &["`quality_cost`"]),
        (
            "format = 1",
            "format = 2\nnew_key = 1",
            &["`format` is 2", "newer"],
        ),
    ] {
        let message = error_with(old, new);
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
}

#[test]
fn feasibility_is_decided_exactly() {
    // Circles round the corners of a square of side 2 leave its centre free up to a radius of √2.
    let with_radius = |radius: f64| {
        let mut instance = generate(4, 2, 1, 1).unwrap();
        (
            instance.region.x,
            instance.region.y,
            instance.distance_scale,
        ) = ([0.0, 2.0], [0.0, 2.0], [1.0, 1.0]);
        for (point, corner) in
            instance
                .demand
                .iter_mut()
                .zip([[0.0, 0.0], [0.0, 2.0], [2.0, 0.0], [2.0, 2.0]])
        {
            ([point.x, point.y], point.min_distance) = (corner, radius);
        }
        instance.validate()
    };
    assert_eq!(with_radius(2f64.sqrt() - 1e-7), Ok(()));
    assert_eq!(
        with_radius(2f64.sqrt() + 1e-7),
        Err(InstanceError::NoFeasiblePoint)
    );
}

#[test]
fn generate_refuses_impossible_counts() {
    for (demand_points, facilities, own) in [
        (0, 2, 1),
        (5, 2, 2),
        (5, 2, 0),
        (usize::MAX, 2, 1),
        (100_000, 10_000, 1),
    ] {
        assert!(generate(demand_points, facilities, own, 1).is_err());
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_mangled_file_is_refused_or_is_a_valid_instance(start in 0..FIXTURE.len(), cut in 0usize..12, patch in "[-0-9e.,\\]\\[{}= \n\"]{0,4}") {
        let text = format!("{}{patch}{}", &FIXTURE[..start], &FIXTURE[(start + cut).min(FIXTURE.len())..]);
        match Instance::from_toml(&text) {
            Ok(instance) => prop_assert_eq!(Instance::from_toml(&instance.to_toml()), Ok(instance)),
            Err(error) => prop_assert!(!error.to_string().is_empty()),
        }
        prop_assert!(Instance::from_toml(&FIXTURE[..start.min(FIXTURE.len() - 2)]).is_err());
    }
}

#[test]
fn a_unit_of_profit_is_optional_and_checked() {
    let plain = femoea_solver::franchise::generate(2, 2, 1, 1)
        .unwrap()
        .to_toml();
    let units = ["x", "y", "weight", "quality"]
        .map(|key| format!("{key} = {{ label = 'u', scale = 2 }}\n"));
    let read =
        |more: &str| Instance::from_toml(&format!("{plain}[units]\n{}{more}", units.concat()));
    assert!(!read("").unwrap().to_toml().contains("profit"));
    let priced = read("profit = { label = 'EUR', scale = 50 }").unwrap();
    assert_eq!(Instance::from_toml(&priced.to_toml()).unwrap(), priced);
    assert_eq!(priced.units.unwrap().profit.unwrap().to_user(3.0), 150.0);
    let error = read("profit = { label = 'EUR', scale = 0 }").unwrap_err();
    assert!(error.to_string().contains("`units.profit.scale`"));
}
