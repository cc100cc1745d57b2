use std::fs;
use std::process::Command;

use femoea_analysis::parallel::export;
use femoea_probe::CollectiveKind::*;
use femoea_probe::Profile;
use serde_json::Value;

use super::*;

/// A ring with overlap, a barrier of each half, and collectives of all ranks.
fn ring(rank: &mut Rank) {
    let me = rank.number;
    let members: Vec<u32> = (0..16).filter(|other| other % 2 == me % 2).collect();
    let half = rank.recorder.communicator(&members);
    for turn in 0..6 {
        let (bytes, work) = (900 * turn, (u64::from(me) * 7 + turn) % 11);
        rank.start_receive(1)
            .start_send(message((me + 1) % 16, bytes), 2);
        rank.compute("interior", work * MS);
        rank.wait(1, Some(message((me + 15) % 16, bytes)))
            .wait(2, None);
        rank.call("MPI_Ibarrier", collective(Barrier, half, 0, Some(3)));
        rank.compute("boundary", 20 * MS).wait(3, None);
        let (kind, bytes) = [
            (Broadcast, 1000),
            (Gather, 8000),
            (AllGather, 8000),
            (Scatter, 8000),
            (Reduce, 1000),
            (AllToAll, 16_000),
        ][turn as usize];
        rank.call("MPI_Any", collective(kind, 0, bytes, None));
        rank.barrier(0);
    }
}

#[test]
fn simgrid_replays_requests_and_collectives_within_five_percent_of_us() {
    let (dir, program) = (
        tempfile::tempdir().unwrap(),
        Program::new(&traced(16, ring), &Machine::default()).unwrap(),
    );
    export::simgrid_of(&program, &machine(), dir.path()).unwrap();
    let arguments = "-np 16 -platform platform.xml -hostfile hosts -replay list".split(' ');
    let Some(smpirun) = femoea_testkit::program("smpirun") else {
        return;
    };
    let output = Command::new(smpirun)
        .args(arguments)
        .current_dir(&dir)
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    let (_, rest) = log.split_once("Simulation time ").expect(&log);
    let theirs: f64 = rest.split_whitespace().next().unwrap().parse().unwrap();
    let ours = program.project(&machine()).unwrap();
    assert!(
        (ours / theirs - 1.0).abs() < 0.05,
        "{ours} against {theirs}"
    );
}

#[test]
fn perfetto_and_tau_get_calls_by_name_and_functions_marked_as_estimates() {
    let dir = tempfile::tempdir().unwrap();
    record(dir.path(), 16, ring);
    let program = Program::new(
        &CallTrace::read(dir.path()).unwrap().unwrap(),
        &Machine::default(),
    )
    .unwrap();
    export::chrome_trace_of(&program, &machine(), true, dir.path()).unwrap();
    let trace: Value =
        serde_json::from_slice(&fs::read(dir.path().join("trace.json")).unwrap()).unwrap();
    let count = |key: &str, value: &str| {
        let events = trace["traceEvents"].as_array().unwrap().iter();
        events.filter(|event| event[key] == value).count()
    };
    for (key, value) in [
        ("name", "MPI_Isend"),
        ("name", "~boundary"),
        ("ph", "s"),
        ("ph", "f"),
    ] {
        assert_eq!(count(key, value), 16 * 6, "{value}");
    }

    let (profile, out) = (
        Profile::read(dir.path()).unwrap().unwrap(),
        dir.path().join("tau"),
    );
    export::tau(&profile, "measured", &out).unwrap();
    let text = fs::read_to_string(out.join("MULTI__TIME/profile.3.0.0")).unwrap();
    let function = r#""boundary" 120 0 120000.000 120000.000 0 GROUP="TAU_SAMPLE""#;
    assert!(
        text.contains(function) && text.contains(r#""MPI_Wait" 18 0"#),
        "{text}"
    );
}
