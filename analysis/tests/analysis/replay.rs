use femoea_analysis::parallel::trace::{
    Activity, Explanation, Factors, Link, Machine, ReplayError, Synthetic, Timeline, Traffic, Work,
    explain, limit, project, traffic,
};
use femoea_probe::Action;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SECOND: u64 = 1_000_000_000;

/// A message takes a second, and a second more for each 1000 bytes. From 2000 bytes, its sender waits.
fn machine() -> Machine {
    let mut machine = Machine::default();
    machine.within_node = Link {
        latency_us: 1e6,
        bandwidth_gb_s: 1e-6,
    };
    machine.between_nodes = Link {
        latency_us: 10e6,
        bandwidth_gb_s: 1e-6,
    };
    machine.synchronous_bytes = 2000;
    machine
}

fn explained(run: &Synthetic) -> Explanation {
    explain(&run.trace(), &machine()).unwrap()
}

/// ```text
///          0         2         4         6         8         10
/// rank 0   ├─ create ┼── wait ─┼─ 1000 B ┼─────── select ────┤
/// rank 1   ├────── create ─────┤
/// ```
fn gather() -> Synthetic {
    let mut run = Synthetic::new(2);
    run.compute(0, "create", 2 * SECOND)
        .compute(1, "create", 4 * SECOND);
    run.message(1, 0, "select", 1000)
        .compute(0, "select", 4 * SECOND);
    run
}

#[test]
fn a_gather_has_the_factors_waits_and_critical_path_of_its_diagram() {
    let run = explained(&gather());
    assert_eq!(
        (run.projected_s, run.ideal_s, run.computing_s, run.busiest_s),
        (10.0, 8.0, 10.0, 6.0)
    );
    let (create, select) = (
        run.procedure("create").unwrap(),
        run.procedure("select").unwrap(),
    );
    assert_eq!(select.late_sender_s, [2.0, 0.0]);
    assert_eq!(select.kept_waiting_s, [0.0, 2.0]);
    assert_eq!(select.transfer_s, [2.0, 0.0]);
    assert_eq!(
        (
            create.critical_s(),
            select.critical_computing_s,
            select.critical_transfer_s
        ),
        (4.0, 4.0, 2.0)
    );

    let factors = Factors::new(&run, 9.0, run.projected_s).unwrap();
    let found = [
        factors.load_balance,
        factors.serialisation,
        factors.transfer,
        factors.computation_scaling,
    ];
    assert_eq!(found, [5.0 / 6.0, 0.75, 0.8, 0.9]);
    assert!((factors.efficiency() - 9.0 / 20.0).abs() < 1e-15);
    assert_eq!(
        limit(&factors, &run, None),
        "P = 2 is limited most by serialisation (0.75): ranks spend 10\u{a0}% of the run waiting for one another in select, longest for rank 1."
    );
}

#[test]
fn computation_scaling_splits_into_instructions_cycles_and_clock() {
    let factors = Factors::new(&explained(&gather()), 20.0, 10.0).unwrap();
    let work = |instructions, cycles| Work {
        instructions,
        cycles,
    };
    let split = |factors: Factors| {
        (
            factors.instruction_scaling,
            factors.cpi_scaling,
            factors.frequency_scaling,
        )
    };
    let counted = factors.with_work(work(100.0, Some(800.0)), work(200.0, Some(200.0)));
    assert_eq!(split(counted), (Some(0.5), Some(8.0), Some(0.5)));
    let simulated = factors.with_work(work(100.0, None), work(200.0, None));
    assert_eq!(split(simulated), (Some(0.5), Some(4.0), None));
    assert_eq!(Factors::new(&explained(&Synthetic::new(2)), 1.0, 1.0), None);
}

#[test]
fn the_sentence_names_the_smallest_factor_and_its_procedure() {
    let sentence =
        |seconds: [u64; 2], bytes: Option<u64>, sequential_s: u64, measured_s: Option<f64>| {
            let mut run = Synthetic::new(2);
            (0..2).for_each(|rank| {
                _ = run.compute(rank, "create", 10 * SECOND).compute(
                    rank,
                    "improve",
                    seconds[rank] * SECOND,
                )
            });
            bytes.inspect(|&bytes| _ = run.message(0, 1, "share", bytes));
            let (run, alone) = (
                explained(&run),
                explained(Synthetic::new(1).compute(0, "improve", sequential_s * SECOND)),
            );
            let factors = Factors::new(
                &run,
                alone.projected_s,
                measured_s.unwrap_or(run.projected_s),
            );
            limit(&factors.unwrap(), &run, Some(&alone))
        };
    let cases = [
        (
            sentence([0, 20], None, 40, None),
            "load balance (0.67): the busiest rank, 1, computes 1.5 times as long as the mean, with its largest excess in improve.",
        ),
        (
            sentence([0, 0], Some(9000), 20, None),
            "transfer (0.50): messages under way take 50\u{a0}% of the run, most of all in share.",
        ),
        (
            sentence([0, 0], None, 20, Some(20.0)),
            "look for other load or a slower link.",
        ),
        (
            sentence([5, 5], None, 10, None),
            "compute 3.00 times as long as one rank does alone, and create grows most.",
        ),
        (
            sentence([0, 0], None, 40, None),
            "no factor is below 0.95. Together the ranks compute 50\u{a0}% less than one rank does alone.",
        ),
    ];
    for (sentence, ending) in cases {
        assert!(sentence.ends_with(ending), "{sentence}");
    }
}

#[test]
fn only_a_large_send_waits_for_a_late_receiver() {
    for (bytes, sender_s, projected_s) in [(1000, 0.0, 20.0), (2000, 8.0, 28.0)] {
        let mut run = Synthetic::new(2);
        run.compute(1, "before", 5 * SECOND)
            .message(0, 1, "share", bytes)
            .compute(0, "after", 20 * SECOND);
        let run = explained(&run);
        let share = run.procedure("share").unwrap();
        assert_eq!(
            (share.communication_s(0), run.projected_s),
            (sender_s, projected_s)
        );
        assert_eq!(share.late_sender_s, [0.0; 2]);
    }
}

#[test]
fn messages_and_collectives_pay_for_the_links_between_nodes() {
    let mut nodes = machine();
    nodes.cores_per_node = Some(2);
    let mut chain = Synthetic::new(4);
    (0..3).for_each(|rank| _ = chain.message(rank, rank + 1, "pass", 0));
    assert_eq!(project(&chain.trace(), &nodes), Ok(1.0 + 10.0 + 1.0));

    let mut all = Synthetic::new(4);
    for rank in 0..4 {
        all.compute(rank, "work", rank as u64 * SECOND).act(
            rank,
            "sum",
            Action::Collective { bytes: 1000 },
        );
    }
    let run = explain(&all.trace(), &nodes).unwrap();
    assert_eq!(run.projected_s, 3.0 + 2.0 + 11.0);
    assert_eq!(
        run.procedure("sum").unwrap().waiting_s,
        [3.0, 2.0, 1.0, 0.0]
    );
}

#[test]
fn the_timeline_and_the_matrix_show_the_gather() {
    let trace = gather().trace();
    let timeline = Timeline::projected(&trace, &machine()).unwrap();
    let spans = timeline.spans.iter().map(|span| {
        (
            span.rank,
            timeline.procedures[span.procedure].as_str(),
            span.activity,
            span.end_s,
        )
    });
    let expected = [
        (0, "create", Activity::Computing, 2.0),
        (0, "select", Activity::Waiting, 4.0),
        (0, "select", Activity::Transfer, 6.0),
        (0, "select", Activity::Computing, 10.0),
        (1, "create", Activity::Computing, 4.0),
    ];
    assert_eq!(spans.collect::<Vec<_>>(), expected);
    assert_eq!(
        (timeline.messages[0].sent_s, timeline.messages[0].received_s),
        (4.0, 6.0)
    );
    assert_eq!(
        traffic(&trace),
        [Traffic {
            from: 1,
            to: 0,
            messages: 1,
            bytes: 1000
        }]
    );
}

#[test]
fn a_measured_timeline_uses_one_hosts_clock_and_never_two() {
    let mut trace = gather().trace();
    (trace.ranks[0].start_ns, trace.ranks[1].start_ns) = (100 * SECOND, 101 * SECOND);
    let receive = trace.ranks[0]
        .steps
        .iter_mut()
        .find(|step| matches!(step.action, Action::Receive { .. }));
    receive.unwrap().action_wall_ns = 7 * SECOND;
    let timeline = Timeline::measured(&trace).unwrap().unwrap();
    let ends: Vec<f64> = timeline.spans.iter().map(|span| span.end_s).collect();
    assert_eq!(ends, [2.0, 5.0, 9.0, 13.0, 5.0]);
    trace.ranks[1].host = "another".into();
    assert_eq!(Timeline::measured(&trace), Ok(None));
}

#[test]
fn a_short_exchange_is_replayed_even_where_every_send_waits() {
    let mut run = Synthetic::new(2);
    for (rank, peer) in [(0, 1), (1, 0)] {
        run.act(rank, "talk", Action::Send { peer, bytes: 1000 });
        run.act(rank, "talk", Action::Receive { peer, bytes: 1000 });
    }
    let mut machine = machine();
    assert_eq!(project(&run.trace(), &machine).unwrap(), 2.0);
    machine.synchronous_bytes = 0;
    assert_eq!(project(&run.trace(), &machine).unwrap(), 4.0);
}

#[test]
fn a_trace_that_cannot_be_replayed_gives_its_reason() {
    let failure = |actions: &[(usize, Action)]| {
        let mut run = Synthetic::new(2);
        actions
            .iter()
            .for_each(|&(rank, action)| _ = run.act(rank, "talk", action));
        project(&run.trace(), &machine()).unwrap_err()
    };
    let (send, receive) = (
        |peer| Action::Send { peer, bytes: 5000 },
        |peer| Action::Receive { peer, bytes: 5000 },
    );
    assert_eq!(
        failure(&[(0, send(1))]),
        ReplayError::Unmatched { from: 0, to: 1 }
    );
    assert_eq!(
        failure(&[(0, receive(7))]),
        ReplayError::Unmatched { from: 7, to: 0 }
    );
    assert_eq!(
        failure(&[(0, send(1)), (1, send(0)), (0, receive(1)), (1, receive(0))]),
        ReplayError::Deadlock { rank: 0 }
    );
    assert_eq!(
        failure(&[(0, Action::Collective { bytes: 0 })]),
        ReplayError::UnequalCollectives { rank: 1 }
    );
    assert_eq!(
        failure(&[(1, Action::Other)]),
        ReplayError::UnknownPartners { rank: 1 }
    );
    assert_eq!(
        failure(&[(1, Action::Exit)]),
        ReplayError::Damaged { rank: 1 }
    );
    let mut full = gather().trace();
    full.ranks[1].dropped = 3;
    assert_eq!(
        project(&full, &machine()),
        Err(ReplayError::Incomplete {
            rank: 1,
            dropped: 3
        })
    );
}

#[test]
fn a_mean_counts_a_procedure_that_some_runs_lack_as_zero_there() {
    let other = explained(Synthetic::new(2).compute(1, "polish", 4 * SECOND));
    let mean = Explanation::mean([&explained(&gather()), &other]).unwrap();
    assert_eq!(mean.projected_s, 7.0);
    assert_eq!(mean.procedure("polish").unwrap().computing_s, [0.0, 2.0]);
    assert_eq!(
        Explanation::mean([&other, &explained(&Synthetic::new(3))]),
        None
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    /// Messages are made in an order in which they could happen, so one pass gives the right clocks.
    #[test]
    fn any_run_ends_when_a_single_pass_says_and_its_critical_path_is_that_long(
        steps in prop::collection::vec((0..5_usize, 0..5_usize, 0..4_u64), 0..60),
    ) {
        let (mut run, mut clocks) = (Synthetic::new(5), [0; 5]);
        for (from, to, size) in steps {
            if from == to {
                run.compute(from, "work", size * SECOND);
                clocks[from] += size;
            } else {
                run.message(from, to, "talk", size * 1000);
                clocks[to] = clocks[to].max(clocks[from]) + 1 + size;
                if size >= 2 {
                    clocks[from] = clocks[to];
                }
            }
        }
        let (run, end) = (explained(&run), clocks.into_iter().max().unwrap() as f64);
        prop_assert_eq!(run.projected_s, end);
        prop_assert_eq!(run.procedures.iter().map(|times| times.critical_s()).sum::<f64>(), end);
    }

    #[test]
    fn a_mangled_trace_gives_an_answer_or_an_error(rank in 0..2_usize, place: prop::sample::Index, kind in 0..5_usize, number in 0..4_u32, bytes: u64) {
        let mut trace = gather().trace();
        let peer = number;
        let actions = [Action::Enter { region: number }, Action::Exit, Action::Send { peer, bytes }, Action::Receive { peer, bytes }, Action::Collective { bytes }];
        place.get_mut(&mut trace.ranks[rank].steps).action = actions[kind];
        let replayed = explain(&trace, &machine());
        prop_assert_eq!(replayed.is_ok(), Timeline::measured(&trace).is_ok());
        prop_assert!(replayed.is_err() || replayed.unwrap().projected_s >= 8.0);
    }
}
