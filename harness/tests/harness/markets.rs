//! `femoea import`, and what `femoea solve` shows of a market.

use std::path::Path;

use femoea_solver::franchise::Instance;
use serde_json::{Value, json};

use crate::support::Scratch;

fn import(scratch: &Scratch, demand: &str, stores: &str, own: &str) -> Instance {
    let text = scratch
        .femoea(
            &[
                "import",
                "--demand",
                demand,
                "--facilities",
                stores,
                "--own",
                own,
            ],
            0,
        )
        .stdout;
    scratch.write("town.toml", &text);
    Instance::from_toml(&text).unwrap()
}

#[test]
fn the_haslach_files_give_the_places_of_the_haslach_instance() {
    let Some(data) = femoea_testkit::outside_data() else {
        return;
    };
    let path = |name| format!("{}/markets/{name}", data.display());
    let imported = import(
        &Scratch::new(),
        &path("haslach_demand.csv"),
        &path("haslach_stores.csv"),
        "Edeka",
    );
    let known =
        Instance::from_toml(&femoea_solver::text::read(Path::new(&path("haslach.toml"))).unwrap())
            .unwrap();
    let places = |instance: &Instance| {
        let demand: Vec<_> = instance
            .demand
            .iter()
            .map(|point| (point.x, point.y, point.weight))
            .collect();
        let stores = instance
            .facility
            .iter()
            .map(|store| (store.x, store.y, store.own, store.quality.clone()));
        (demand, stores.collect::<Vec<_>>())
    };
    assert_eq!(places(&imported), places(&known));
}

#[test]
fn solve_shows_an_imported_market_in_the_users_units_and_names() {
    let scratch = Scratch::new();
    scratch.write(
        "d.csv",
        "name,lat,=lon,people\n<Old> & new,47.995,7.850,9200\nB,48.012,7.871,5400\n",
    );
    scratch.write(
        "s.csv",
        b"chain;lat;lon;size\r\nS\xfcd;47,998;7,856;600\r\nMega;48,005;7,884;2400\r\n",
    );
    import(&scratch, "d.csv", "s.csv", "Süd");
    scratch.femoea(&["solve", "town.toml", "--points=50", "--out=out"], 0);
    let picture = scratch.read("out/front.svg");
    for text in ["&lt;Old&gt; &amp; new", "Süd", "(people)", "7.86"] {
        assert!(picture.contains(text), "no {text}");
    }
    let mut sites = csv::Reader::from_path(scratch.path("out/sites.csv")).unwrap();
    assert_eq!(
        sites.headers().unwrap(),
        vec!["lon", "lat", "size", "market_share", "profit"]
    );
    let rows: Vec<[f64; 5]> = sites.deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 50);
    for [lon, lat, size, share, _] in rows {
        assert!((7.84..7.89).contains(&lon) && (47.99..48.02).contains(&lat));
        assert!((1200.0..=12_000.0).contains(&size) && (1000.0..14_600.0).contains(&share));
    }
}

#[test]
fn solve_draws_every_pair_of_a_standard_problems_objectives() {
    let scratch = Scratch::new();
    scratch.femoea(&["solve", "dtlz2", "--points=20", "--out=out"], 0);
    assert_eq!(scratch.read("out/front.svg").matches("f1").count(), 2);
    assert!(
        std::fs::read(scratch.path("out/front.png"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );
}

#[test]
fn sites_in_the_users_units_are_certified_like_the_front() {
    let scratch = Scratch::new();
    scratch.write(
        "d.csv",
        "x,y,people\n2000,8000,7000\n9000,6000,6100\n5000,1500,8300\n",
    );
    scratch.write(
        "s.csv",
        "chain,x,y,quality\nA,4500,5000,800\nB,7000,4000,2100\n",
    );
    let units = import(&scratch, "d.csv", "s.csv", "A").units.unwrap();
    scratch.femoea(&["solve", "town.toml", "--points=100", "--out=."], 0);
    for (file, units) in [("front.csv", "instance"), ("sites.csv", "user")] {
        let arguments = [
            "certify",
            "town.toml",
            "--gap=0.006",
            "--json",
            "--front",
            file,
        ];
        let outcome: Value = serde_json::from_str(&scratch.femoea(&arguments, 0).stdout).unwrap();
        assert_eq!(outcome["front"], json!({"points": 100, "contained": 100}));
        assert_eq!(outcome["front_units"], units);
    }
    let [model, user] = ["front.csv", "sites.csv"].map(|name| {
        let mut rows = csv::Reader::from_path(scratch.path(name)).unwrap();
        rows.deserialize::<[f64; 5]>().next().unwrap().unwrap()[4]
    });
    assert_eq!(user, units.profit.unwrap().to_user(model));
}

#[test]
fn files_that_are_no_tables_are_named_by_their_format() {
    let scratch = Scratch::new();
    for (content, format) in [
        (
            &b"{\n \"type\": \"FeatureCollection\", \"features\": []}"[..],
            "GeoJSON",
        ),
        (b"PK\x03\x04\x14\0\0\0", "xlsx"),
    ] {
        scratch.write("d", content);
        let arguments = ["import", "--demand=d", "--facilities=d", "--own=A"];
        scratch
            .femoea(&arguments, 2)
            .complains(&[format, "export", "CSV"]);
    }
}
