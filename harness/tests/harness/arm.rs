//! An emulated Arm machine, whose kernel counts instructions and cycles through its own driver.

use femoea_analysis::parallel::results::Results;
use femoea_probe::{Event, Profile, Source};

use crate::support::{Scratch, expect, in_crate};

/// A folder with `./machine`, which runs a program of `scripts/build-arm` in the emulator.
fn with_machine() -> Option<Scratch> {
    femoea_testkit::provided("the Arm machine", "FEMOEA_TEST_ARM")?;
    let (scratch, machine) = (Scratch::new(), in_crate("tests/programs/arm-machine"));
    scratch.script("machine", &format!("exec {machine:?} \"$@\""));
    Some(scratch)
}

#[test]
#[ignore = "scripts/test-platforms runs it"]
fn the_probe_counts_loops_of_known_length_through_the_kernels_driver() {
    let Some(scratch) = with_machine() else {
        return;
    };
    let mut machine = scratch.program("./machine");
    let output = expect(
        machine.args(["probe-tests", "hardware::", "--test-threads=1"]),
        0,
    );
    assert!(output.stdout.contains(" 5 passed"), "{}", output.stdout);
    assert!(!output.stderr.contains("skipped"), "{}", output.stderr);
}

#[test]
#[ignore = "scripts/test-platforms runs it"]
fn neon_gives_the_same_bytes_and_the_report_shows_the_hardwares_counts() {
    let (Some(scratch), Some(python)) = (with_machine(), femoea_testkit::python()) else {
        return;
    };
    scratch.script("solver", r#"exec ./machine femoea-solver "$@""#);
    let grid = "name = 'test'\ninstances = ['q50-r5-k2']\npoints = [50]\nranks = [1, 2]\nruns = 1
        launcher = 'threads'\ncounters = 'hardware'\nrepeats_alone = 0
        variant = [{ name = 'a' }, { name = 'b', algorithm = 'femoea-balanced' }]";
    scratch.run(&format!("solver = './solver'\n{grid}"), &[], 0);
    let here = Scratch::new();
    here.run(grid, &[], 0);
    assert!(scratch.files("out/runs", "front.csv") == here.files("out/runs", "front.csv"));

    let results = Results::load(&scratch.path("out")).unwrap();
    let to_csv = "import pandas; pandas.read_parquet('counts.parquet').to_csv('counts.csv')";
    let mut reader = scratch.program(python.to_str().unwrap());
    expect(
        reader
            .args(["-c", to_csv])
            .current_dir(scratch.path("out/report")),
        0,
    );
    let rows = scratch.table("counts.csv");
    assert_eq!(results.runs.len(), 4);
    for run in &results.runs {
        let (folder, cell) = (results.folder(run), &run.key.cell);
        let described = std::fs::read_to_string(folder.join("run.json")).unwrap();
        assert!(described.to_uppercase().contains("NEON"), "{described}");
        let profile = Profile::read(&folder).unwrap().unwrap();
        let [instructions, cycles] = [Event::Instructions, Event::Cycles].map(|event| {
            assert_eq!(profile.counted(event).unwrap().source, Source::Hardware);
            let reported = rows.iter().filter(|row| {
                let wanted = [
                    cell.variant(),
                    &cell.ranks().to_string(),
                    event.key(),
                    "measured",
                ];
                ["variant", "ranks", "event", "provenance"].map(|key| &row[key]) == wanted
            });
            let sum: f64 = reported
                .map(|row| row["count"].parse::<f64>().unwrap())
                .sum();
            assert_eq!(sum, profile.total(event).unwrap() as f64);
            sum
        });
        // The emulator takes a cycle for each instruction, and a nanosecond.
        // CPU times leave out the probe's own work, which is much in a debug build. Counts do not.
        let regions = profile.ranks.iter().flat_map(|rank| &rank.regions);
        let cpu_ns: u64 = regions.filter_map(|region| region.cpu_ns).sum();
        let wall_ns = run.time_s.unwrap() * 1e9;
        assert!((instructions / cycles - 1.0).abs() < 0.01);
        assert!(
            (0.9 * cpu_ns as f64..wall_ns).contains(&instructions),
            "{instructions} in {cpu_ns} to {wall_ns} ns"
        );
        assert_eq!(profile.total(Event::L1Misses), None);
    }
}
