//! Files with the traits of real ones: several likely columns, stray rows, and gaps.

use femoea_solver::franchise::{Instance, Market, Quality};
use femoea_solver::{Problem, Settings, solve};

use super::{assert_noted, instance, run};
use crate::paper::collapse;

const TOWN: &str = "\
name,lat,lon,residents
Mill,52.531,4.712,8000
Quay,52.512,4.761,6500
Dune,52.482,4.735,4300
Gate,52.503,4.688,5200
Park,52.541,4.749,2100
";

const SHOPS: &str = "\
chain,lat,lon,sales_area
Ours,52.509,4.721,700
Giant,52.517,4.752,2600
Giant,52.495,4.699,1100
";

fn notes(demand: &str, stores: &str, arguments: &str) -> Vec<String> {
    run(demand, stores, arguments).unwrap().notes
}

fn assert_refused(demand: &str, stores: &str, arguments: &str, parts: &[&str]) {
    assert_noted(
        &[run(demand, stores, arguments).err().unwrap_or_default()],
        parts,
    );
}

/// Adds a column to a table.
fn with(table: &str, cells: &str) -> String {
    let rows = table.lines().zip(cells.split(','));
    rows.map(|(row, cell)| format!("{row},{cell}\n")).collect()
}

fn sizes(instance: &Instance) -> Vec<f64> {
    let unit = &instance.units.as_ref().unwrap().quality;
    let size = |quality: &Quality| match quality {
        Quality::Uniform(quality) => unit.to_user(*quality).round(),
        Quality::Perceived(_) => unreachable!(),
    };
    instance
        .facility
        .iter()
        .map(|it| size(&it.quality))
        .collect()
}

#[test]
fn the_chosen_columns_and_the_total_are_told() {
    let notes = notes(&with(TOWN, "households,4,3,2,3,1"), SHOPS, "");
    assert_noted(
        &notes,
        &[
            "5 demand",
            "\"lon\"",
            "\"lat\"",
            "\"residents\", 26100 in all",
        ],
    );
    assert_noted(
        &notes,
        &["3 store", "\"chain\"", "\"sales_area\", from 700 to 2600"],
    );
    assert_noted(&notes, &["not \"households\"", "--weight-column"]);
    assert_noted(&notes, &["assumed", "from 550 to 5500"]);
}

#[test]
fn two_columns_that_fit_are_a_question() {
    for rival in [
        "TotalPop,1,2,3,4,5",
        "POP2020,1,2,3,4,5",
        "weight,1,1,1,1,1",
    ] {
        assert_refused(&with(TOWN, rival), SHOPS, "", &["both", "--weight-column"]);
    }
    let demand = with(TOWN, "population,2.5,2.5,2.5,2.5,2.5");
    assert_refused(
        &demand,
        SHOPS,
        "",
        &["\"population\" (the same in every row)"],
    );
    assert_noted(
        &notes(&demand, SHOPS, "--weight-column residents"),
        &["26100 in all"],
    );
    assert_refused(
        TOWN,
        &with(SHOPS, "GLA,9,8,7"),
        "",
        &["both", "--quality-column"],
    );
}

#[test]
fn codes_floors_and_ratios_do_not_pass_for_amounts() {
    let stores = SHOPS.replace("sales_area", "GLA");
    for decoy in [
        "area_code,7,1,3",
        "floor,1,1,3",
        "Area,north,east,west",
        "parking_area,5,6,7",
    ] {
        assert_eq!(
            sizes(&instance(TOWN, &with(&stores, decoy), "")),
            [700.0, 2600.0, 1100.0]
        );
    }
    assert_eq!(
        sizes(&instance(TOWN, &SHOPS.replace("sales_area", "floor"), "")),
        [1.0; 3]
    );
    assert_noted(
        &notes(&with(TOWN, "pop_density,1,2,3,4,5"), SHOPS, ""),
        &["26100 in all"],
    );
}

#[test]
fn the_range_of_a_longitude_settles_the_decimal_mark() {
    let clean = instance(TOWN, SHOPS, "");
    for demand in [
        TOWN.replace(',', "\t").replace('.', ","),
        TOWN.replace(',', ";"),
    ] {
        assert_eq!(instance(&demand, SHOPS, ""), clean);
        assert_noted(
            &notes(&demand, SHOPS, ""),
            &["line 2", "as 4.712", "out of range"],
        );
    }
    let grouped = TOWN
        .replace(',', ";")
        .replace('.', ",")
        .replace("8000", "8.000");
    assert_eq!(instance(&grouped, SHOPS, ""), clean);
    assert_noted(&notes(&grouped, SHOPS, ""), &["\"8.000\" was read as 8000"]);
}

#[test]
fn a_far_or_failed_geocode_is_named_and_moves_no_assumption() {
    let assumed = |it: &Instance| {
        let (point, income) = (it.demand[0].clone(), it.income_per_unit);
        (
            it.region,
            it.quality,
            it.quality_cost,
            income,
            point,
            it.units.clone(),
        )
    };
    let clean = assumed(&instance(TOWN, SHOPS, ""));
    for (row, kept) in [
        ("Farm,53.4,4.7,150", 6),
        ("Farm,52.5,5.1,9000", 6),
        ("Farm,4.7,52.5,900", 6),
        ("Farm,52.5,-4.7,900", 6),
        ("Farm,0,0,900", 5),
        ("Farm,,,900", 5),
        ("Farm,NA,NA,900", 5),
    ] {
        let imported = run(&format!("{TOWN}{row}\n"), SHOPS, "").unwrap();
        assert_eq!(assumed(&imported.instance), clean, "{row}");
        assert_eq!(imported.instance.demand.len(), kept);
        assert_noted(&imported.notes, &["demand.csv, line 7"]);
        let imported = run(TOWN, &format!("{SHOPS}{row}\n"), "").unwrap();
        assert_eq!(assumed(&imported.instance), clean, "{row}");
        assert_noted(&imported.notes, &["stores.csv, line 5"]);
    }
    let village = format!("{TOWN}Farm,53.4,4.7,150\n");
    assert_ne!(instance(&village, SHOPS, "--keep-far").region, clean.0);
}

#[test]
fn a_second_town_is_no_outlier() {
    let both = format!("{TOWN}A,53.0,4.7,7000\nB,53.02,4.72,6000\n");
    let imported = run(&both, SHOPS, "").unwrap();
    assert!(imported.instance.demand[6].y < imported.instance.region.y[1]);
    assert!(imported.notes.iter().all(|note| !note.contains("far")));
}

#[test]
fn a_store_on_a_centroid_is_named_with_its_district() {
    let at = |latitude| notes(TOWN, &format!("{SHOPS}Kiosk,{latitude},4.712,30\n"), "");
    for latitude in [52.531, 52.5311] {
        assert_noted(
            &at(latitude),
            &["line 5", "\"Kiosk\"", "\"Mill\"", "line 2", "8000"],
        );
    }
    assert!(at(52.533).iter().all(|note| !note.contains("Kiosk")));
}

#[test]
fn every_dead_end_names_its_way_out() {
    let bands = SHOPS.replace("700", "small").replace("2600", "\"2,000+\"");
    assert_refused(TOWN, &bands, "", &["line 2", "--equal-sizes", "--size"]);
    assert_eq!(sizes(&instance(TOWN, &bands, "--equal-sizes")), [1.0; 3]);
    let named = instance(TOWN, &bands, "--size Small=300 --size 2,000+=2500");
    assert_eq!(sizes(&named), [300.0, 2500.0, 1100.0]);
    let unknown = instance(TOWN, &SHOPS.replace("700", ""), "--missing=");
    assert_eq!(sizes(&unknown), [1850.0, 2600.0, 1100.0]);

    let newcomer = SHOPS.replace("Ours", "Other");
    assert_refused(TOWN, &newcomer, "", &["--new-chain"]);
    let market = Market::new(&instance(TOWN, &newcomer, "--new-chain")).unwrap();
    assert_eq!(market.present_share(), 0.0);

    let banners = SHOPS.replacen("Giant", "OursCity", 1);
    assert_noted(
        &notes(TOWN, &banners, ""),
        &["\"OursCity\"", "repeat --own"],
    );
    let owned = instance(TOWN, &banners, "--own OursCity").facility;
    assert_eq!(
        Vec::from_iter(owned.iter().map(|it| it.own)),
        [true, true, false]
    );

    let census = TOWN.replace("6500", "-1");
    assert_refused(&census, SHOPS, "", &["line 3", "--missing"]);
    assert_noted(
        &notes(&census, SHOPS, "--missing -1"),
        &["4 demand", "19600 in all"],
    );
}

#[test]
fn results_in_the_users_units_do_not_jump_at_a_power_of_ten() {
    // The market share and profit of one site, whose x and y are given as parts of the span.
    let results = |residents: u32, span: f64| {
        let demand = format!(
            "x,y,people\n0,0,{}\n{span},0,30000\n0,{},30000",
            residents - 60_000,
            span / 2.0
        );
        let stores = format!(
            "chain,x,y,size\nours,{0},{0},500\nother,{1},{0},900",
            span / 4.0,
            span * 0.7
        );
        let instance = instance(&demand, &stores, "");
        let units = instance.units.as_ref().unwrap();
        let site = [
            units.x.to_model(0.4 * span),
            units.y.to_model(0.1 * span),
            units.quality.to_model(1500.0),
        ];
        let mut values = [0.0; 2];
        Market::new(&instance).unwrap().evaluate(&site, &mut values);
        [
            units.weight.to_user(-values[0]),
            units.profit.as_ref().unwrap().to_user(-values[1]),
        ]
    };
    let below = results(99_999, 9999.0);
    for above in [
        results(100_001, 9999.0),
        results(99_999, 10_001.0),
        results(99_999, 32_805.0),
    ] {
        assert!(
            (0..2).all(|i| (above[i] / below[i] - 1.0).abs() < 1e-3),
            "{below:?} {above:?}"
        );
    }
}

#[test]
fn a_front_of_one_point_names_the_costs_to_edit() {
    let advice = |instance: &Instance| {
        let market = Market::new(instance).unwrap();
        let front = solve(&market, &Settings::new(10), 1).unwrap().front;
        collapse::advice(instance, &market, &front).unwrap_or_default()
    };
    let mut town = instance(TOWN, SHOPS, "");
    assert_eq!(advice(&town), "");
    town.demand.truncate(1);
    town.quality_cost.alpha1 = -9.0;
    assert!(advice(&town).contains("`alpha1` of `quality_cost`"));
    (town.facility[0].x, town.facility[0].y) = (town.demand[0].x, town.demand[0].y);
    assert!(advice(&town).contains("a store stands on every demand point"));
}
