//! The picture of a market.

use femoea_analysis::paper::map::{Circle, Market, Place, Site, draw_market};

fn place(name: &str, position: [f64; 2], size: f64) -> Place {
    Place {
        name: name.to_owned(),
        position,
        size,
    }
}

fn draw(adjust: impl FnOnce(&mut Market)) -> String {
    let mut market = Market::default();
    market.region = [[0.0, 10.0]; 2];
    adjust(&mut market);
    let site = Site {
        position: [9.0, 9.0],
        quality: 1.0,
        market_share: 50.0,
        profit: 1.0,
    };
    draw_market("town", &market, &[site]).to_svg().unwrap()
}

/// The number in an attribute of the element that `start` ends in.
fn attribute(start: &str, name: &str) -> i32 {
    let value = start.rsplit(&format!(" {name}=\"")).next().unwrap();
    value.split('"').next().unwrap().parse().unwrap()
}

#[test]
fn the_labels_of_neighbours_all_appear_and_none_covers_another() {
    let names = ["Shop A", "Shop B", "Shop C", "Shop D"];
    let svg =
        draw(|market| market.rival_stores = names.map(|it| place(it, [5.0; 2], 900.0)).to_vec());
    let middles =
        names.map(|name| ["x", "y"].map(|it| attribute(svg.split_once(name).unwrap().0, it)));
    for (index, a) in middles.iter().enumerate() {
        // In quarters of a pixel, each label is about 320 by 50.
        let is_apart = |b: &[i32; 2]| (a[0] - b[0]).abs() > 300 || (a[1] - b[1]).abs() > 50;
        assert!(middles[..index].iter().all(is_apart), "{middles:?}");
    }
}

#[test]
fn one_hypermarket_does_not_shrink_the_other_stores() {
    let sizes = [500.0_f64, 1000.0, 2000.0, 90_000.0];
    let svg = draw(|it| {
        it.own_stores = sizes
            .map(|size| place("", [size.ln() - 4.0, 5.0], size))
            .to_vec()
    });
    let squares = svg
        .split("/>")
        .filter(|it| it.contains("<rect") && it.contains("#E69F00"));
    let widths = Vec::from_iter(squares.map(|it| attribute(it, "width")).take(4));
    assert!(
        widths[3] >= 30 && widths.is_sorted_by(|a, b| *a >= b + 12),
        "{widths:?}"
    );
}

#[test]
fn circles_and_todays_share_are_shown_and_a_far_place_is_not() {
    let svg = draw(|market| {
        market.forbidden = vec![Circle {
            centre: [5.0; 2],
            radii: [1.0; 2],
        }];
        market.present_share = Some(41.5);
        market.demand = vec![
            place("Town", [5.0; 2], 10.0),
            place("Farm", [900.0; 2], 1.0),
        ];
    });
    for text in ["forbidden", "market share, 41.5", "Town (10)", "1 place."] {
        assert!(svg.contains(text), "no {text}");
    }
    assert!(!svg.contains("Farm"));
}
