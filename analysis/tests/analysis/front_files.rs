//! Front files as people and other tools write them.

use femoea_analysis::optimiser::front::{
    FrontFile, Maximise, Points, ReadError, ReadOptions, read, read_reference,
};
use proptest::prelude::*;

use crate::support::seeded;

fn plain(text: &str) -> Result<FrontFile, ReadError> {
    read(text, &ReadOptions::default())
}

fn names(list: &[&str]) -> Vec<String> {
    list.iter().map(|&name| name.to_owned()).collect()
}

fn sizes(file: &FrontFile) -> Vec<usize> {
    file.sets.iter().map(|set| set.points.len()).collect()
}

#[test]
fn every_way_of_saving_a_table_gives_the_same_points() {
    let expected = Points::from_rows(&[[1.5, 4.0], [-2.0, 0.25]]);
    for text in [
        "1.5 4\n-2 0.25",
        "  1.5 \t 4 \r\n-2\t0.25\t\r\n\r\n",
        "1.5,4\r-2,0.25\r",
        "1.5, 4\n-2, .25\n",
        "1.5,4,\n-2,0.25,\n",
        "\u{feff}a,b\n1.5,4\n,\n-2,2.5e-1\n",
        "a;b\n1,5;4\n-2;0,25\n",
        "sep=;\na;b\n1,5;4\n-2;0,25\n",
        "1,5\t4\n-2\t0,25\n",
        "1,5 4,0\n−2,0 0,25\n",
        "\"cost, total\",\"the \"\"delay\"\"\"\n\"1,5\",\"4\"\n\"-2\",\"0,25\"\n",
        "total cost\tmean delay\n1.5\t4\n-2\t0.25\n",
        "Results of 2024;;\n;;\nCost ; Delay;\n1,5;4;\n-2;0,25;\n",
        "Pareto front of run 3\n\nf1 f2\n1.5D+00 4\n-2 0.25\n",
        "My front\n1.5,4\n-2,0.25\n",
        ",a,b\n0,1.5,4\n1,-2,0.25\n",
        "name,F1,F2,note\nfirst,1.5,4,\nsecond,-2,0.25,best so far\n",
        "# made by hand\n1.5|4\n-2|0.25\n#\n",
    ] {
        let file = plain(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(file.sets.len(), 1, "{text:?}");
        assert_eq!(file.into_union(), expected, "{text:?}");
    }
}

#[test]
fn our_own_files_give_their_objectives_and_directions() {
    for text in [
        "x,y,quality,market_share,profit\n1,2,3,40,50\n\n1,2,3,60,-5\n",
        " X ;Y;Quality;Market Share;PROFIT\n1;2;3;40;50\n1;2;3;60;-5\n",
    ] {
        let file = plain(text).unwrap();
        assert_eq!(file.flip(&[1.0, 2.0]), [-1.0, -2.0]);
        assert_eq!(sizes(&file), [2]);
        assert_eq!(
            file.into_union(),
            Points::from_rows(&[[-40.0, -50.0], [-60.0, 5.0]])
        );
    }
    let cut = plain("x,y,quality,market_share\n1,2,3,40\n").unwrap_err();
    assert!(cut.to_string().contains("no column \"profit\""));
    let standard = plain("x1,x2,f1,f2,f3\n9,9,1,2,3\n").unwrap();
    assert_eq!(standard.into_union(), Points::from_rows(&[[1.0, 2.0, 3.0]]));
}

#[test]
fn blank_lines_comments_and_repeated_headers_split_sets() {
    let file = plain("\n\na b\n1 2\n3 4\n\n\n5 6\n# next\n7 8\na b\n9 10\n\n").unwrap();
    assert_eq!(sizes(&file), [2, 1, 1, 1]);
    assert!(file.notes[0].contains("4 sets"));
}

#[test]
fn set_columns_gather_rows_wherever_they_stand() {
    let mut options = ReadOptions::default();
    options.set_columns = names(&["Method", "4"]);
    let file = read(
        "method,a,b,n\np,1,2,1\nq,3,4,1\n\np,5,6,1\np,7,8,2\n",
        &options,
    )
    .unwrap();
    let labels: Vec<&str> = file.sets.iter().map(|set| set.label.as_str()).collect();
    assert_eq!(
        (labels, sizes(&file)),
        (vec!["p/1", "q/1", "p/2"], vec![2, 1, 1])
    );

    let found = plain("a,b,Run\n1,2,1\n3,4,2\n").unwrap();
    assert_eq!((found.objectives.len(), found.sets.len()), (2, 2));
}

#[test]
fn options_pick_columns_and_mix_directions() {
    let mut options = ReadOptions::default();
    options.columns = names(&["gain", "1"]);
    options.maximise = Maximise::Columns(names(&["3"]));
    let file = read("cost,name,gain\n2,a,3\n", &options).unwrap();
    assert_eq!(file.into_union(), Points::from_rows(&[[-3.0, 2.0]]));
}

#[test]
fn a_wrong_choice_of_columns_is_explained() {
    for (columns, maximise, message) in [
        (
            &["gian"][..],
            &[][..],
            "one of [\"cost\", \"gain\", \"x\", \"x\"]",
        ),
        (&["5"], &[], "from 1 to 4"),
        (&["x"], &[], "several columns"),
        (&["1", "cost"], &[], "chosen twice"),
        (&["cost"], &["gain"], "is not an objective"),
    ] {
        let mut options = ReadOptions::default();
        options.columns = names(columns);
        options.maximise = Maximise::Columns(names(maximise));
        let error = read("cost,gain,x,x\n1,2,3,4\n", &options)
            .unwrap_err()
            .to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_faulty_file_is_refused_with_its_line() {
    for (text, line, cause) in [
        ("", 1, "without a point"),
        ("# nothing\n\n", 2, "without a point"),
        ("f1,f2\n", 1, "without a point"),
        ("a b\nc d\n", 2, "not a number"),
        ("1 2\n3 4 5\n6 7\n", 2, "found 3 column(s)"),
        ("1 2\n3\n", 2, "found 1 column(s)"),
        ("1\n2 3\n4 5\n", 1, "found 1 column(s)"),
        ("f1,f2,f3\n1,2\n3,4\n", 2, "line 1 has 3"),
        ("a b\n\"1\" 5 6\n\"2\" 7 8\n", 2, "line 1 has 2"),
        ("1 2\n\n3 abc\n", 3, "\"abc\""),
        ("1 abc\n2 3\n4 5\n", 1, "\"abc\""),
        ("1 2\nabc def\n3 4\n", 2, "\"abc\""),
        ("f1,f2\nabc,def\n3,4\n", 2, "\"abc\""),
        ("1,2\n3,\n5,6\n", 2, "finite"),
        ("nan nan\n1 2\n", 1, "finite"),
        ("1,2\n#DIV/0!,3\n4,5\n", 2, "not a number"),
        ("1,2\n#N/A,3\n4,5\n", 2, "finite"),
        ("1 2\n3 NaN\n", 2, "finite"),
        ("1 2\n-inf 1\n", 2, "finite"),
        ("1 2\n1e999 1\n", 2, "finite"),
        ("a;b\n1.23.4,5;2\n1;2\n", 2, "thousands"),
        ("1,5;2\n3;1.234\n", 1, "thousands"),
        ("7\t8\n1,234\t5\n", 2, "--decimal-comma"),
    ] {
        let error = plain(text).expect_err(text).to_string();
        let line_named = error.starts_with(&format!("line {line}"));
        assert!(line_named && error.contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn an_option_settles_an_ambiguous_comma() {
    let mut options = ReadOptions::default();
    options.decimal_comma = true;
    let file = read("1,234\t5\n", &options).unwrap();
    assert_eq!(file.into_union(), Points::from_rows(&[[1.234, 5.0]]));
}

#[test]
fn a_reference_set_takes_the_columns_and_directions_of_its_front() {
    let options = ReadOptions::default();
    let front = plain("x,y,quality,market_share,profit\n1,2,3,40,50\n").unwrap();
    for text in ["41 51\n", "profit,market_share\n51,41\n", "a,b\n41,51\n"] {
        let reference = read_reference(text, &front, &options).unwrap();
        assert_eq!(reference, Points::from_rows(&[[-41.0, -51.0]]), "{text:?}");
    }
    assert_eq!(
        read_reference("1 2 3\n", &front, &options),
        Err(ReadError::OtherDimension {
            found: 3,
            expected: 2
        })
    );
}

const SAMPLES: [&str; 3] = [
    "x,y,quality,market_share,profit\n1.5,2,3,40,50\n1,2e-3,3,60,-5\n",
    "Título\r\n\r\n\"a;\"\"b\";c;run\r\n1,5;−2;x\r\n;;\r\n3;4;y\r\n",
    "# set\n 1 2 3\n4\t5 6\n\n7 8 9\n",
];

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_mangled_file_is_read_soundly_or_refused(
        sample in 0..SAMPLES.len(),
        edits in prop::collection::vec((0..80_usize, 0..4_usize, "[-0-9,;.|\"#e \t\r\né\0]{0,3}"), 0..6),
        kept in 0..120_usize,
    ) {
        let mut characters: Vec<char> = SAMPLES[sample].chars().take(kept).collect();
        for (at, removed, inserted) in edits {
            let at = at.min(characters.len());
            characters.splice(at..(at + removed).min(characters.len()), inserted.chars());
        }
        if let Ok(file) = plain(&String::from_iter(characters)) {
            prop_assert!(sizes(&file).iter().min() > Some(&0));
            prop_assert!(file.into_union().iter().flatten().all(|value| value.is_finite()));
        }
    }

    #[test]
    fn written_numbers_are_read_back_exactly(
        rows in prop::collection::vec([prop::num::f64::NORMAL; 3], 1..6),
        (separator, mark) in prop::sample::select(&[(" ", "."), (",", "."), ("\t", "."), (";", ",")][..]),
    ) {
        let line = |row: &[f64; 3]| row.map(|v| format!("{v:?}").replace('.', mark)).join(separator) + "\n";
        let text: String = rows.iter().map(line).collect();
        prop_assert_eq!(plain(&text)?.into_union(), Points::from_rows(&rows));
    }
}
