//! `femoea indicators`.

use serde_json::{Value, json};

use crate::support::Scratch;

fn measure(content: impl AsRef<[u8]>, options: &[&str]) -> Value {
    let scratch = Scratch::new();
    scratch.write("front", content);
    scratch.write("best", "0 4\n4 0\n");
    let output = scratch.femoea(
        &[&["indicators"], options, &["front", "--json"]].concat(),
        0,
    );
    serde_json::from_str(&output.stdout).unwrap()
}

#[test]
fn sets_share_a_reference_point_whether_it_is_given_or_not() {
    let text = "1 4\n2 2\n4 1\n\n1 4\n2 3\n9 1\n";
    let given = measure(text, &["--reference-point", "10,5"]);
    assert_eq!(
        [&given[0]["hypervolume"], &given[1]["hypervolume"]],
        [31.0, 19.0]
    );
    assert!(given[0]["igd"].is_null() && given[0]["spread"].is_null());
    let found = measure(text, &[]);
    assert_eq!(found[0]["reference_point"], json!([9.0, 4.0]));
    assert_eq!(
        [&found[0]["hypervolume"], &found[1]["hypervolume"]],
        [19.0, 7.0]
    );
    assert_eq!(measure(text, &["--union"])[0]["points"], 6);
}

#[test]
fn directions_and_negative_reference_points_are_in_the_files_own_signs() {
    let volume = |options: &[&str]| measure("3 2\n5 4\n", options)[0]["hypervolume"].clone();
    assert_eq!(volume(&["--maximise=1", "--reference-point", "0,6"]), 16.0);
    assert_eq!(volume(&["--reference-point", "-1,-1", "--maximise"]), 30.0);
}

#[test]
fn a_utf_16_spreadsheet_is_measured_against_a_reference_set() {
    let text = "\u{feff}Résultats;\r\nCoût;Délai\r\n0;4\r\n1,0;3\r\n4;0\r\n";
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let set = &measure(bytes, &["--reference-set", "best"])[0];
    assert_eq!(
        [&set["points"], &set["igd"], &set["epsilon"]],
        [3.0, 0.0, 0.0]
    );
    assert!((set["spread"].as_f64().unwrap() - 0.5).abs() < 1e-12);
}

#[test]
fn bad_input_exits_2_with_its_file_and_line() {
    let scratch = Scratch::new();
    for (text, line) in [
        ("", "line 1"),
        ("1 2\n3 4 5\n", "line 2"),
        ("1 2\n\nx 4\n", "line 3"),
    ] {
        scratch.write("bad.txt", text);
        scratch
            .femoea(&["indicators", "bad.txt"], 2)
            .complains(&["bad.txt", line]);
    }
    scratch.write("good.txt", "1 2\n");
    scratch
        .femoea(&["indicators", "good.txt", "--reference-set", "bad.txt"], 2)
        .complains(&["bad.txt: line 3"]);
    scratch
        .femoea(&["indicators", "good.txt", "--reference-point", "1,2,3"], 2)
        .complains(&["3 value(s)"]);
    scratch
        .femoea(&["indicators", "good.txt", "--reference-point", "1,nan"], 2)
        .complains(&["finite"]);
}
