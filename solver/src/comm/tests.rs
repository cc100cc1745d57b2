//! Every exchange must complete when each send waits for its receive, as MPI's large ones do.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

use femoea_probe::Probe;

use super::Communicator;
use crate::franchise::{Market, built_in};
use crate::run::solve_on;
use crate::{Algorithm, Settings, solve};

struct Rendezvous {
    rank: usize,
    to: Vec<SyncSender<Vec<f64>>>,
    from: Vec<Receiver<Vec<f64>>>,
}

impl Communicator for Rendezvous {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.to.len()
    }

    fn send(&self, peer: usize, message: &[f64]) {
        self.to[peer]
            .send(message.into())
            .expect("the receiver is alive");
    }

    fn receive(&self, peer: usize, message: &mut Vec<f64>) {
        *message = self.from[peer].recv().expect("the sender is alive");
    }

    fn exchange(&self, (to, outgoing): (usize, &[f64]), (from, incoming): (usize, &mut Vec<f64>)) {
        let to = &self.to[to];
        std::thread::scope(|scope| {
            scope.spawn(|| to.send(outgoing.into()).expect("the receiver is alive"));
            self.receive(from, incoming);
        });
    }

    fn barrier(&self) {
        unreachable!("the algorithms need no barrier");
    }
}

#[test]
fn both_algorithms_finish_without_any_buffering() {
    for (algorithm, ranks) in [Algorithm::Femoea, Algorithm::FemoeaBalanced]
        .into_iter()
        .flat_map(|algorithm| (2..=13).map(move |ranks| (algorithm, ranks)))
    {
        let settings = Settings {
            algorithm,
            levels: Some(3),
            ..Settings::new(40)
        };
        let market = || Market::new(&built_in("q25-r2-k1").unwrap()).unwrap();
        let expected = solve(&market(), &settings, ranks).unwrap();
        let mut team: Vec<_> = (0..ranks)
            .map(|rank| Rendezvous {
                rank,
                to: Vec::new(),
                from: Vec::new(),
            })
            .collect();
        for (sender, receiver) in
            (0..ranks).flat_map(|sender| (0..ranks).map(move |receiver| (sender, receiver)))
        {
            let (to, from) = sync_channel(0);
            team[sender].to.push(to);
            team[receiver].from.push(from);
        }
        let (done, results) = sync_channel(ranks);
        for member in team {
            let (done, settings) = (done.clone(), settings.clone());
            std::thread::spawn(move || {
                done.send(
                    solve_on(&member, &market(), &settings, &Probe::disabled())
                        .unwrap()
                        .map(crate::Solution::from),
                )
            });
        }
        let finished = (0..ranks).map(|_| {
            results
                .recv_timeout(Duration::from_secs(120))
                .expect("a deadlock")
        });
        assert!(
            finished.flatten().eq([expected]),
            "{algorithm} on {ranks} ranks"
        );
    }
}
