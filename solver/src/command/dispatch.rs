//! Shares a round of evaluations among all ranks, so that none idles while points are left.
//!
//! Rank 0 collects every rank's points, and hands a part of them to whichever rank is free. Parts
//! shrink as the round nears its end (guided self-scheduling). Rank 0 has the time for this because
//! its own evaluator is another process. An answer does not depend on who gave it, so neither does
//! the front.

use std::ops::Range;
use std::time::Duration;

use super::CommandProblem;
use crate::Problem;
use crate::comm::{Network, number, word};

/// A part is what is left, over this many times the ranks.
const PARTS_A_RANK: usize = 3;
/// A part takes at least about this long, to be worth its messages.
const LEAST_PART: Duration = Duration::from_millis(1);
/// Nor does it take longer than this for each rank, so that little is stuck behind a slow point.
/// Rank 0 needs far less to serve a rank.
const TIME_A_RANK: Duration = Duration::from_micros(200);
/// Rank 0 looks for messages this often in the time of one evaluation, within [`PAUSES`].
const LOOKS: u32 = 64;
const PAUSES: [Duration; 2] = [Duration::from_micros(20), Duration::from_millis(10)];

/// [`Problem::evaluate_batch`], which all ranks call together.
pub(crate) fn share(
    problem: &CommandProblem,
    network: &Network,
    points: &[f64],
    objectives: &mut [f64],
    violations: &mut [f64],
) {
    let _region = network.probe.region("evaluate");
    let answers = match network.rank {
        _ if network.ranks == 1 || !network.transport.can_poll() => problem.answers(points),
        0 => lead(problem, network, points),
        _ => follow(problem, network, points),
    };
    problem.split(&answers, objectives, violations);
}

/// The last word of a message from rank 0 says what the rest is.
const WORK: u64 = 0;
const ANSWERS: u64 = 1;

fn follow(problem: &CommandProblem, network: &Network, points: &[f64]) -> Vec<f64> {
    network.send(0, points);
    let mut message = Vec::new();
    loop {
        network.receive(0, &mut message);
        if message.pop().map(number) == Some(ANSWERS) {
            return message;
        }
        network.send(0, &problem.answers(&message));
    }
}

fn lead(problem: &CommandProblem, network: &Network, own: &[f64]) -> Vec<f64> {
    let (variables, width) = (problem.bounds().len(), problem.objectives() + 1);
    let scaled = |part: &Range<usize>, by: usize| part.start * by..part.end * by;
    let (mut points, mut message) = (own.to_vec(), Vec::new());
    let mut ends = vec![own.len() / variables];
    for rank in 1..network.ranks {
        network.receive(rank, &mut message);
        points.extend_from_slice(&message);
        ends.push(points.len() / variables);
    }
    let send = |rank, words: &[f64], kind| network.send(rank, &[words, &[word(kind)]].concat());

    let mut evaluator = problem.evaluator();
    let mut left = 0..points.len() / variables;
    let mut answers = vec![0.0; left.end * width];
    let mut parts = vec![0..0; network.ranks];
    let mut free: Vec<usize> = (0..network.ranks).rev().collect();
    loop {
        while !left.is_empty()
            && let Some(rank) = free.pop()
        {
            let size = (left.len() / (PARTS_A_RANK * network.ranks))
                .min(evaluator.points_in(TIME_A_RANK * network.ranks as u32))
                .max(evaluator.points_in(LEAST_PART))
                .min(if rank == 0 {
                    evaluator.batch_size()
                } else {
                    usize::MAX
                })
                .min(left.len());
            parts[rank] = left.start..left.start + size;
            left.start += size;
            let part = &points[scaled(&parts[rank], variables)];
            match rank {
                0 => problem.unwrap(evaluator.submit(part)),
                _ => send(rank, part, WORK),
            }
        }
        if free.len() == network.ranks {
            break;
        }
        let pause = (evaluator.pace() / LOOKS).clamp(PAUSES[0], PAUSES[1]);
        let done = if let Some(rank) = network.transport.poll() {
            network.receive(rank, &mut message);
            Some((rank, &message[..]))
        } else if parts[0].is_empty() {
            std::thread::sleep(pause);
            None
        } else {
            problem.unwrap(evaluator.collect(pause)).map(|own| (0, own))
        };
        if let Some((rank, part)) = done {
            answers[scaled(&std::mem::take(&mut parts[rank]), width)].copy_from_slice(part);
            free.push(rank);
        }
    }
    for (rank, ends) in (1..).zip(ends.windows(2)) {
        send(rank, &answers[scaled(&(ends[0]..ends[1]), width)], ANSWERS);
    }
    answers.truncate(ends[0] * width);
    answers
}
