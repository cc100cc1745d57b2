//! Front files in the forms of other tools, and what is said of those that could be misread.

use femoea_analysis::optimiser::front::{Decimal, FrontFile, Points, ReadOptions, read, read_like};

const FRONT: [[f64; 2]; 3] = [[1.0, 6.0], [3.0, 3.0], [5.0, 2.0]];

const MOEA: &str = "# Version=5\n# NumberOfVariables=2\n# NumberOfObjectives=2\n";

fn with(text: &str, adjust: impl FnOnce(&mut ReadOptions)) -> FrontFile {
    let mut options = ReadOptions::default();
    adjust(&mut options);
    read(text, &options).unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

fn plain(text: &str) -> FrontFile {
    with(text, |_| ())
}

fn names(list: &str) -> Vec<String> {
    list.split(',').map(str::to_owned).collect()
}

/// [`FRONT`] under `header`, with each row laid out as `row`, in which N counts from 0.
fn file(header: &str, row: &str) -> String {
    let rows = FRONT.iter().enumerate().map(|(index, [a, b])| {
        let row = row.replace('N', &index.to_string());
        row.replace('A', &format!("{a:?}"))
            .replace('B', &format!("{b:?}"))
            + "\n"
    });
    header.to_owned() + &String::from_iter(rows)
}

fn says(messages: &[String], part: &str) -> bool {
    messages.iter().any(|message| message.contains(part))
}

fn labels(file: &FrontFile) -> Vec<(&str, usize)> {
    file.sets
        .iter()
        .map(|set| (&*set.label, set.points.len()))
        .collect()
}

#[test]
fn the_objectives_are_found_as_each_tool_writes_them() {
    for (header, row, columns) in [
        // pandas
        (",0,1\n", "N,A,B", [2, 3]),
        ("\t0\t1\n", "N\tA\tB", [2, 3]),
        (" 0 1\n", "N A B", [2, 3]),
        ("0,1\n", "A,B", [1, 2]),
        (",Unnamed: 0,0,1\n", "N,N,A,B", [3, 4]),
        ("index,cost,time\n", "N,A,B", [2, 3]),
        ("   cost  time\n", "N  A  B", [2, 3]),
        // NumPy
        ("# x1,x2,f1,f2\n", "0.N,0.5,A,B", [3, 4]),
        ("# my front\n# x0 f0 f1\n", "0.N A B", [2, 3]),
        ("# first run\n", "A B", [1, 2]),
        ("", " [A B]", [1, 2]),
        // Optuna
        (
            ",number,values_0,values_1,duration,params_x,state\n",
            "N,N,A,B,0 days 00:01,7,COMPLETE",
            [3, 4],
        ),
        (
            "number,values_loss,values_size,user_attrs_f,state\n",
            "N,A,B,\"[1, 2]\",COMPLETE",
            [2, 3],
        ),
        (
            ",number,values,values,params\n,,0,1,x\n",
            "N,N,A,B,0.5",
            [3, 4],
        ),
        // jMetal, and scripts
        ("", "A B ", [1, 2]),
        (
            "var_a,var_b,obj_0,obj_1,constraint_violation\n",
            "0.N,7,A,B,0",
            [3, 4],
        ),
        ("x1,x2,cost,time,g1\n", "0.N,7,A,B,-1", [3, 4]),
        (
            "Objective 2,Objective 1,f1_scaled,f2_scaled\n",
            "B,A,0,0",
            [2, 1],
        ),
        ("design,cost,time\n", "dN,A,B", [2, 3]),
        // The MOEA Framework
        (MOEA, "0.N 2,0,1,3,4 A B", [3, 4]),
        (MOEA, "A B", [1, 2]),
        (
            "# Variables = 1\n# Objectives = 2\n//NFE=100\n",
            "0.N A B",
            [2, 3],
        ),
        // COCO
        (
            "% instance = 3\n% function evaluation | 2 objectives | 1 variables\n",
            "1N\tA\tB\t0.5\t",
            [2, 3],
        ),
        ("% instance = 3\n%\n", "0\tA\tB", [2, 3]),
    ] {
        let text = file(header, row);
        let file = plain(&text);
        assert_eq!(
            (&file.columns[..], &file.doubts[..]),
            (&columns[..], &[][..]),
            "{text}"
        );
        assert!(columns == [1, 2] || !file.notes.is_empty(), "{text}");
        assert_eq!(file.into_union(), Points::from_rows(&FRONT), "{text}");
    }
}

#[test]
fn a_first_row_of_0_and_1_is_told_either_way_and_an_option_settles_it() {
    let (table, front) = ("0,1\n1.5,4.5\n2.5,2.5\n", "0,1\n0.25,0.5\n1,0\n");
    for (text, header) in [(table, true), (front, false)] {
        let found = plain(text);
        assert_eq!(found.header_line.is_some(), header);
        assert!(says(
            &found.notes,
            if header { "--no-header" } else { "--header" }
        ));
        let told = with(text, |options| options.header = Some(!header));
        assert_eq!(told.into_union().len(), if header { 3 } else { 2 });
    }
}

#[test]
fn pandas_names_are_not_mistaken_for_positions() {
    let text = file(",0,1\n", "N,A,B");
    for columns in ["2,3", "0,1"] {
        let file = with(&text, |options| options.columns = names(columns));
        assert_eq!(file.into_union(), Points::from_rows(&FRONT));
    }
    assert!(says(
        &with(&text, |it| it.columns = names("1,2")).doubts,
        "pandas' index"
    ));
}

#[test]
fn a_second_plausible_choice_of_objectives_is_a_doubt() {
    for text in [
        file("x,y,cost,time\n", "0.N,7,A,B"),
        file("fixed_cost,variable_cost,time\n", "0.N,A,B"),
        file("x1,x2,cost\n", "0.N,A,B"),
        file("f1,f2,obj1,obj2\n", "A,B,B,A"),
        file("", "N,A,B"),
        file("", "A B 1") + &file("", "A B 2"),
        file(MOEA, "0.N A B"),
        file("% function evaluation | indicator value\n", "1N A"),
    ] {
        assert!(says(&plain(&text).doubts, "--columns"), "{text}");
        assert!(
            with(&text, |it| it.columns = names("1,2"))
                .doubts
                .is_empty(),
            "{text}"
        );
    }
    assert!(
        with(&file("", "N,A,B"), |it| it.dimension = Some(3))
            .doubts
            .is_empty()
    );
    for text in [
        file("x,y,z\n", "0.N,A,B"),
        "0 2 1\n1 1 2\n2 0 3\n".to_owned(),
    ] {
        let file = plain(&text);
        assert!(
            file.doubts.is_empty() && file.columns == [1, 2, 3],
            "{text}"
        );
    }
}

#[test]
fn rows_of_other_lengths_are_read_if_they_have_the_chosen_columns() {
    let text = "// two ends\n0 1 6\n0 5 2\n% and one more\n17 3 3 0.5 0.5\n";
    assert!(read(text, &ReadOptions::default()).is_err());
    let file = with(text, |options| options.columns = names("2,3"));
    assert!(says(&file.notes, "line 5"));
    assert_eq!(labels(&file), [("1", 2), ("2", 1)]);
    let mut options = ReadOptions::default();
    options.columns = names("a,b");
    for text in ["a,b,c\n1,2,3\n1,5,2,3\n", "c,a,b\n1,2,3\n1,2\n"] {
        assert!(read(text, &options).is_err(), "{text}");
    }
}

#[test]
fn sets_that_a_column_tells_apart_are_never_merged() {
    let rows = "p,1,1,6\np,1,5,2\np,2,3,3\nq,1,2,7\nq,1,6,3\nq,1,4,4\n";
    let split = [("p/1", 2), ("p/2", 1), ("q/1", 3)];
    for header in ["algorithm,run", "Method,Seed", "solver_name,run_id"] {
        assert_eq!(labels(&plain(&format!("{header},f1,f2\n{rows}"))), split);
    }
    let unknown = format!("operator,run,f1,f2\n{rows}");
    assert!(says(&plain(&unknown).doubts, "--set-column 2,1"));
    let told = with(&unknown, |options| options.set_columns = names("run"));
    assert!(told.doubts.is_empty() && says(&told.notes, "\"operator\""));
    assert!(
        with(&unknown, |options| options.union = true)
            .doubts
            .is_empty()
    );

    let history = "generation,f1,f2\n1,2,7\n1,6,3\n2,1,6\n2,5,2\n";
    assert!(says(&plain(history).doubts, "--set-column 1"));
    // Points of one front may be of different ages, and a column that never changes adds no label.
    assert!(
        plain("gen,f1,f2\n1,1,6\n1,2,5\n2,3,3\n2,5,2\n")
            .doubts
            .is_empty()
    );
    assert_eq!(
        labels(&plain("algorithm,run,a,b\np,7,1,6\np,8,5,2\n")),
        [("7", 1), ("8", 1)]
    );
}

#[test]
fn failed_and_infeasible_rows_are_a_doubt_or_counted() {
    let constrained = format!(
        "{MOEA}# NumberOfConstraints=1\n# Constraint.1.Definition=GreaterThanOrEqual(2.0)\n"
    );
    for (header, sound, faulty, counts) in [
        ("f1,f2,state\n", "A,B,COMPLETE", "0,0,PRUNED", (1, 0)),
        ("f1,f2,CV\n", "A,B,0.0", "0,0,0.2", (0, 1)),
        (
            "f1,f2,overall_constraint_violation\n",
            "A,B,0",
            "0,0,-3",
            (0, 1),
        ),
        ("f1,f2,g1,g2\n", "A,B,-1,0", "0,0,-1,1e-3", (0, 1)),
        ("f1,f2,feasible\n", "A,B,True", "0,0,False", (0, 1)),
        (
            "values_0,values_1,system_attrs_constraints\n",
            "A,B,\"(-1, -2)\"",
            "0,0,\"(-1, 2.5)\"",
            (0, 1),
        ),
        (&constrained, "7 7 A B 2.0", "7 7 0 0 1.5", (0, 1)),
    ] {
        let text = file(header, sound) + faulty;
        assert!(says(&plain(&text).doubts, "--skip-"), "{text}");
        let kept = with(&text, |options| options.keep_all = true);
        assert!(kept.doubts.is_empty() && kept.sets[0].points.len() == 4);
        let file = with(&text, |it| {
            (it.skip_failed, it.skip_infeasible) = (true, true)
        });
        assert_eq!(
            (file.sets[0].failed, file.sets[0].infeasible),
            counts,
            "{text}"
        );
        assert_eq!(file.into_union(), Points::from_rows(&FRONT));
    }
    let lost = with("run,a,b\n1,nan,2\n1,,\n2,1,inf\n2,1,6\n", |it| {
        it.skip_failed = true
    });
    assert_eq!(labels(&lost), [("1", 0), ("2", 1)]);
    assert_eq!([lost.sets[0].failed, lost.sets[1].failed], [2, 1]);
}

#[test]
fn declared_directions_hold() {
    let file = plain(&format!(
        "{MOEA}# Objective.2.Definition=Maximize\n7 7 1 6\n"
    ));
    assert_eq!(file.into_union(), Points::from_rows(&[[1.0, -6.0]]));
}

#[test]
fn grouped_thousands_are_read_where_the_file_or_an_option_proves_them() {
    let expected = Points::from_rows(&[[1234.5, 2000.0]]);
    for text in ["a;b\n1.234,5;2.000\n", "a\tb\n1,234.5\t2,000\n"] {
        assert!(says(&plain(text).notes, "as 2000"));
        assert_eq!(plain(text).into_union(), expected);
    }
    let told = with("1234.5\t2,000\n", |it| it.decimal = Some(Decimal::Point));
    assert_eq!(told.into_union(), expected);
}

#[test]
fn a_file_with_its_objectives_in_another_order_is_aligned() {
    let first = plain(&file("cost,time\n", "A,B"));
    let other = read_like(&file("Time,Cost\n", "B,A"), &first, &ReadOptions::default());
    assert_eq!(other.unwrap().into_union(), first.into_union());
}
