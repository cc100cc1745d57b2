//! The supervisor's side: `femoea supervise -- COMMAND`, which prints an [`Ended`] as JSON.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result};
use clap::Parser;
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::signal_name;

use super::{COMMAND, Ended, tree};
use crate::exit::Exit;

/// How long a launcher gets to end its ranks, those on other hosts included.
const GRACE: Duration = Duration::from_secs(3);
/// How long to wait for output after the tree has gone. Only a process outside it can delay that.
const DRAIN: Duration = Duration::from_secs(5);
const KEPT_BYTES: usize = 8192;

#[derive(Parser)]
pub(crate) struct Args {
    #[arg(long)]
    one_core: bool,
    #[arg(long)]
    private_network: bool,
    #[arg(last = true, required = true)]
    command: Vec<String>,
}

enum Event {
    Stop,
    Exited(io::Result<ExitStatus>, Duration),
}

/// Read apart from the other subcommands, because completion scripts offer even hidden ones.
pub(crate) fn requested() -> Option<Args> {
    let words = || env::args_os().skip(1);
    (words().next()? == COMMAND).then(|| Args::parse_from(words()))
}

pub(crate) fn run(args: &Args) -> Result<Exit> {
    let ended = supervise(args).unwrap_or_else(|error| Ended {
        failure: Some(format!("{error:#}")),
        ..Ended::default()
    });
    say!("{}", serde_json::to_string(&ended)?)?;
    Ok(Exit::Success)
}

fn supervise(args: &Args) -> Result<Ended> {
    confine(args)?;
    tree::adopt_orphans();
    let (sender, events) = mpsc::channel();
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGTERM])?;
    let (on_signal, on_close) = (sender.clone(), sender.clone());
    thread::spawn(move || {
        signals
            .forever()
            .next()
            .map(|_| on_signal.send(Event::Stop))
    });
    thread::spawn(move || {
        // A pipe that fails is as closed as one that ends.
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        on_close.send(Event::Stop)
    });

    let (reader, writer) = io::pipe()?;
    let (output_sender, output) = mpsc::channel();
    thread::spawn(move || output_sender.send(last_output(reader)));
    let started = Instant::now();
    let mut child = Command::new(&args.command[0])
        .args(&args.command[1..])
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer)
        .process_group(0)
        .spawn()
        .with_context(|| format!("cannot start {}", args.command[0]))?;
    let pid = Pid::from_child(&child);
    thread::spawn(move || sender.send(Event::Exited(child.wait(), started.elapsed())));

    let ended = await_exit(pid, &events);
    // Where orphans cannot be adopted, the process group is all there is to go by.
    let _ = kill_process_group(pid, Signal::KILL);
    tree::end_descendants();
    Ok(Ended {
        output: output.recv_timeout(DRAIN).unwrap_or_default(),
        ..ended?
    })
}

/// Waits for the child. Once asked to stop, it signals the child, waits, and then kills it.
fn await_exit(pid: Pid, events: &Receiver<Event>) -> Result<Ended> {
    let mut stopped = false;
    loop {
        let event = match stopped {
            true => events.recv_timeout(GRACE).ok(),
            false => Some(events.recv()?),
        };
        let signal = match event {
            Some(Event::Exited(status, elapsed)) => {
                return Ok(Ended {
                    failure: failure(status?),
                    stopped,
                    elapsed,
                    output: String::new(),
                });
            }
            // A second signal would make mpirun leave without its ranks.
            Some(Event::Stop) if stopped => continue,
            Some(Event::Stop) => Signal::TERM,
            None => Signal::KILL,
        };
        stopped = true;
        // This fails only if the child has just exited, which the next event will say.
        let _ = kill_process(pid, signal);
    }
}

fn failure(status: ExitStatus) -> Option<String> {
    match (status.code(), status.signal().and_then(signal_name)) {
        (Some(0), _) => None,
        (Some(code), _) => Some(format!("exit status {code}")),
        (None, Some(name)) => Some(format!("killed by {name}")),
        (None, None) => Some(status.to_string()),
    }
}

/// Reads to the end in constant memory, however much a program prints.
fn last_output(mut reader: impl Read) -> String {
    let mut kept = VecDeque::new();
    let mut buffer = vec![0; 1 << 16];
    while let Ok(count @ 1..) = reader.read(&mut buffer) {
        kept.extend(&buffer[..count]);
        kept.drain(..kept.len().saturating_sub(KEPT_BYTES));
    }
    String::from_utf8_lossy(kept.make_contiguous()).into_owned()
}

#[cfg(target_os = "linux")]
fn confine(args: &Args) -> Result<()> {
    if args.private_network {
        super::confine::to_loopback().context("cannot create a network namespace")?;
    }
    if args.one_core {
        super::confine::to_one_core().context("cannot set the affinity mask")?;
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn confine(args: &Args) -> Result<()> {
    anyhow::ensure!(!args.private_network && !args.one_core, "this needs Linux");
    Ok(())
}
