mod real_data;

use clap::Parser;
use femoea_solver::franchise::{Instance, Quality};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{File, Imported, Options, import};

const DEMAND: &str = "\
name,x_m,y_m,population
North,500200.5,4003000,6000
South,501000,4000400,2500
East,503500,4001500,11500
";

const STORES: &str = "\
chain,x_m,y_m,sales_area_m2,status
Ours,500900,4002100,800,open
Theirs,502800,4001000,1500,open
ours,501500,4001500,1200,planned
";

fn run(demand: &str, stores: &str, arguments: &str) -> Result<Imported, String> {
    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        options: Options,
    }
    let line = Line::parse_from(
        ["import", "--own=OURS"]
            .into_iter()
            .chain(arguments.split_whitespace()),
    );
    let [demand, stores] =
        [("demand.csv", demand), ("stores.csv", stores)].map(|(name, text)| File { name, text });
    import(&demand, &stores, "town", &line.options).map_err(|error| format!("{error:#}"))
}

fn assert_noted(notes: &[String], parts: &[&str]) {
    let has_all = |note: &String| parts.iter().all(|part| note.contains(part));
    assert!(notes.iter().any(has_all), "no {parts:?} in {notes:#?}");
}

fn instance(demand: &str, stores: &str, arguments: &str) -> Instance {
    Instance::from_toml(&run(demand, stores, arguments).unwrap().text).unwrap()
}

#[test]
fn metres_become_kilometres_and_convert_back() {
    let instance = instance(DEMAND, STORES, "");
    let (north, units) = (&instance.demand[0], instance.units.unwrap());
    assert_eq!(
        (north.name.as_str(), north.x, north.y, north.weight),
        ("North", 0.2005, 3.0, 60.0)
    );
    assert_eq!(
        [units.x.to_user(north.x), units.y.to_user(north.y)],
        [500_200.5, 4_003_000.0]
    );
    let stores: Vec<_> = instance
        .facility
        .iter()
        .map(|store| (store.own, store.quality.clone()))
        .collect();
    assert_eq!(
        stores,
        [
            (true, Quality::Uniform(0.8)),
            (false, Quality::Uniform(1.5))
        ]
    );
}

#[test]
fn a_planned_store_is_left_out_aloud_unless_it_is_asked_for() {
    let notes = run(DEMAND, STORES, "").unwrap().notes;
    assert_noted(&notes, &["stores.csv, line 4: \"status\" is \"planned\""]);
    assert!(instance(DEMAND, STORES, "--existing open --existing Planned").facility[2].own);
}

#[test]
fn degrees_give_ground_distances_even_across_the_180th_meridian() {
    // On WGS 84 at 60°, a degree is 55.800 km along the parallel and 111.412 km along the meridian.
    for (west, east) in [(10.0, 10.1), (179.95, -179.95)] {
        let demand = format!("Latitude,Longitude,Residents\n59.975,{west},10\n60.025,{east},10\n");
        let stores = format!("brand,lng,lat\nours,{west},60\ntheirs,{east},60\n");
        let [a, b] = <[_; 2]>::try_from(instance(&demand, &stores, "").demand).unwrap();
        assert!(
            (b.x - a.x - 5.5800).abs() < 1e-4 && (b.y - a.y - 5.5706).abs() < 1e-4,
            "{a:?} {b:?}"
        );
    }
}

#[test]
fn files_as_spreadsheets_save_them_give_the_same_instance() {
    let clean = instance(DEMAND, STORES, "");
    for (demand, arguments) in [
        (DEMAND.replace(',', ";").replace('.', ","), ""),
        (
            format!(
                "sep=;\n{}",
                DEMAND
                    .replace(',', ";")
                    .replace("500200.5", "500.200,5")
                    .replace("6000", "6.000")
            ),
            "",
        ),
        (DEMAND.replace(',', "\t").replace("11500", "11 500"), ""),
        (DEMAND.replace("11500", "\"11,500\""), ""),
        (
            format!(
                "Population by x, y\n,,,\n\n{}",
                DEMAND.replace('\n', ",,\n\n")
            ),
            "",
        ),
        (
            DEMAND
                .replace(',', " , ")
                .replace("name", "NAME")
                .replace("East", "\"East\""),
            "",
        ),
        (DEMAND.replace("name", "title"), "--name-column Title"),
    ] {
        assert_eq!(instance(&demand, STORES, arguments), clean, "{demand}");
    }
    let renamed = DEMAND.replace("x_m,y_m,population", "Ost,Nord,Köpfe");
    let named = instance(
        &renamed,
        STORES,
        "--x-column ost --y-column nord --weight-column köpfe",
    );
    assert_eq!(
        (named.demand, named.facility),
        (clean.demand, clean.facility)
    );
}

#[test]
fn a_fault_is_named_with_its_file_and_line() {
    let whole = DEMAND.replace(".5", "");
    for (demand, stores, expected) in [
        (
            String::new(),
            STORES.to_owned(),
            "demand.csv: the file is empty",
        ),
        (
            DEMAND.replace("\nSouth,501000", "\n\n\nSouth,n/a"),
            STORES.into(),
            "demand.csv, line 5: \"x_m\" is \"n/a\"",
        ),
        (
            DEMAND.replace("2500", "-3"),
            STORES.into(),
            "line 3: \"population\" is \"-3\"",
        ),
        (
            DEMAND.replace("2500", "inf"),
            STORES.into(),
            "line 3: \"population\" is \"inf\"",
        ),
        (
            DEMAND.replace("2500", "2,5"),
            STORES.into(),
            "line 3: the row has 5 cells",
        ),
        (
            DEMAND.replace("2500", "\"2,5\""),
            STORES.into(),
            "line 3: \"2,5\" has another decimal mark",
        ),
        (
            whole.replace(',', ";").replace("2500", "2.500"),
            STORES.into(),
            "--decimal",
        ),
        (
            DEMAND.replace("South", "\"South"),
            STORES.into(),
            "line 3: a quotation mark",
        ),
        (
            DEMAND.replace("population", "n"),
            STORES.into(),
            "--weight-column",
        ),
        (
            DEMAND.replace("name", "x_ft"),
            STORES.into(),
            "both \"x_ft\" and \"x_m\"",
        ),
        (
            DEMAND.replace("x_m,y_m", "lon,lat"),
            STORES.into(),
            "one has projected coordinates",
        ),
        (
            DEMAND.replace("x_m,y_m", "lon,lat"),
            STORES.replace("x_m,y_m", "lon,lat"),
            "line 2: \"lon\" is \"500200.5\"",
        ),
        (
            "x,y,weight\n7.8,48.0,5".into(),
            "x,y,chain\n7.81,48,ours\n7.9,48,b".into(),
            "--coordinates degrees",
        ),
        (
            DEMAND.into(),
            STORES.replace("planned", "amber"),
            "stores.csv, line 4: \"status\" is \"amber\"",
        ),
        (
            DEMAND.into(),
            STORES.replace("Ours", "Mine"),
            "such as \"Mine\", \"Theirs\"",
        ),
        (
            DEMAND.into(),
            STORES.replace("Theirs", "Ours"),
            "add its competitors",
        ),
        (
            DEMAND.into(),
            STORES.replace(",800", ",0"),
            "line 2: \"sales_area_m2\" is \"0\"",
        ),
    ] {
        let message = run(&demand, &stores, "").err().unwrap_or_default();
        assert!(
            message.contains(expected),
            "{expected:?} is not in {message:?}"
        );
    }
}

#[test]
fn names_stay_text() {
    let demand = DEMAND
        .replace("North", "\"=\"\"}, '''\\ <&>\n# x\"")
        .replace("population", "\"population\nformat = 9\"");
    assert_eq!(
        instance(&demand, STORES, "").demand[0].name,
        "=\"}, '''\\ <&> # x"
    );
}

/// The text with a few pieces cut out or put in.
fn mangled(text: &'static str) -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        "[-,;\t\"\n#.0-9e ]{0,3}",
        "\\PC{0,2}",
        Just("e300".to_owned()),
        Just("e-300".to_owned())
    ];
    prop::collection::vec(
        (
            0..text.len(),
            prop_oneof![9 => 0..3_usize, 1 => 0..200_usize],
            piece,
        ),
        0..3,
    )
    .prop_map(move |edits| {
        let mut letters: Vec<char> = text.chars().collect();
        for (at, length, piece) in edits {
            letters.splice(
                at.min(letters.len())..(at + length).min(letters.len()),
                piece.chars(),
            );
        }
        letters.into_iter().collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn mangled_files_give_a_valid_instance_or_name_a_file(demand in mangled(DEMAND), stores in mangled(STORES)) {
        match run(&demand, &stores, "") {
            Ok(imported) => prop_assert!(Instance::from_toml(&imported.text).is_ok()),
            Err(message) => prop_assert!(message.contains(".csv"), "{}", message),
        }
    }
}
