//! `femoea indicators`.

use serde_json::{Value, json};

use crate::support::{Scratch, expect, in_crate};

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

#[test]
fn what_was_guessed_is_in_the_json_and_a_doubt_is_a_question() {
    let set = &measure(",x1,obj_0,obj_1\n0,.1,1,4\n1,.2,2,2\n2,.3,4,1\n", &[])[0];
    assert_eq!(set["hypervolume"], 4.0);
    assert_eq!(
        [&set["objectives"], &set["columns"]],
        [&json!(["obj_0", "obj_1"]), &json!([3, 4])]
    );
    assert!(set["notes"][0].as_str().unwrap().contains("--columns"));

    let scratch = Scratch::new();
    scratch.write("f.csv", "x,y,cost,time\n.1,.5,1,4\n.2,.4,4,1\n");
    (scratch.femoea(&["indicators", "f.csv"], 2)).complains(&["f.csv", "\"x\"", "--columns"]);
    (scratch.femoea(&["indicators", "f.csv", "--columns=cost,time"], 0))
        .complains(&["warning", "is zero"]);
    scratch.write("f.npy", b"\x93NUMPY\x01\0v\0");
    (scratch.femoea(&["indicators", "f.npy"], 2)).complains(&["NumPy", "CSV"]);
}

#[test]
fn many_files_share_one_reference_point_and_one_scale() {
    let scratch = Scratch::new();
    scratch.write("a", "cost,time\n10,4\n20,2\n40,1\n");
    scratch.write("b", "time,cost\n5,10\n3,30\nnan,1\n1,50\n");
    let measure = |options: &[&str]| -> Value {
        let arguments = [
            &["indicators", "a", "b", "--json", "--skip-failed"],
            options,
        ]
        .concat();
        serde_json::from_str(&scratch.femoea(&arguments, 0).stdout).unwrap()
    };
    let both = |sets: &Value, key: &str| json!([sets[0][key], sets[1][key]]);
    let sets = measure(&[]);
    assert_eq!(both(&sets, "set"), json!(["a", "b"]));
    assert_eq!(
        both(&sets, "reference_point"),
        json!([[50.0, 5.0], [50.0, 5.0]])
    );
    assert_eq!(both(&sets, "hypervolume"), json!([110.0, 40.0]));
    assert_eq!(both(&sets, "skipped_failed"), json!([0, 1]));
    let sets = measure(&["--normalise"]);
    assert_eq!(both(&sets, "hypervolume"), json!([110.0 / 160.0, 0.25]));
    assert_eq!(
        sets[0]["normalisation"],
        json!({"best": [10.0, 1.0], "worst": [50.0, 5.0]})
    );

    scratch.write("ours", "market_share,profit\n1,2\n");
    scratch.write("three", "1 2 3\n");
    (scratch.femoea(&["indicators", "a", "ours"], 2)).complains(&["--maximise"]);
    (scratch.femoea(&["indicators", "a", "three"], 2)).complains(&["three", "3 objective"]);
}

#[test]
fn igd_plus_and_normalisation_agree_with_moocore_on_files_of_pandas_and_numpy() {
    let Some(python) = femoea_testkit::python() else {
        return;
    };
    let python = python.display().to_string();
    let scratch = Scratch::new();
    let mut script = scratch.program(&python);
    let cases = expect(script.arg(in_crate("tests/harness/moocore_fronts.py")), 0).stdout;
    let cases: Vec<(Vec<String>, Value)> = serde_json::from_str(&cases).unwrap();
    assert_eq!(cases.len(), 12);
    for (arguments, expected) in cases {
        let arguments = Vec::from_iter(arguments.iter().map(String::as_str));
        let sets: Value = serde_json::from_str(&scratch.femoea(&arguments, 0).stdout).unwrap();
        for (key, value) in expected.as_object().unwrap() {
            let ratio = sets[0][key].as_f64().unwrap() / value.as_f64().unwrap();
            assert!(
                (ratio - 1.0).abs() < 1e-12,
                "{key} of {arguments:?}: {ratio}"
            );
        }
    }
}
