//! An evaluator's process: its pipes, its time, and its end.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::file::Definition;

/// The evaluator finds its rank here.
const RANK_VARIABLE: &str = "FEMOEA_RANK";
/// Of standard error, the end that is kept.
const KEPT_BYTES: usize = 4096;
/// A longer line is cut, and so is nonsense.
const LINE_BYTES: u64 = 1 << 22;
/// The lines that may wait to be read, which bounds the memory that a babbling evaluator takes.
const WAITING_LINES: usize = 1024;

pub(super) struct Process {
    child: Child,
    /// A shell that leads the evaluator's process group, and kills it when its own input ends. That
    /// also happens if this process is killed, as by `MPI_Abort`, when no code of ours could run.
    guard: Child,
    input: Option<Sender<String>>,
    lines: Receiver<String>,
    errors: Arc<Mutex<Vec<u8>>>,
    error_reader: Option<JoinHandle<()>>,
    /// For how long this thread has waited for it, and how much of that the probe has been told.
    waited: Duration,
    reported: Duration,
}

impl Process {
    pub(super) fn start(definition: &Definition, rank: usize) -> io::Result<Self> {
        let mut guard = Command::new("/bin/sh")
            .args(["-c", "trap '' HUP INT TERM; read -r _; kill -s KILL 0"])
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        let program = &definition.command[0];
        let child = Command::new(match program.contains('/') {
            true => definition.folder.join(program),
            false => program.into(),
        })
        .args(&definition.command[1..])
        .current_dir(&definition.folder)
        .env(RANK_VARIABLE, rank.to_string())
        .process_group(guard.id() as i32)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
        let mut child = child.inspect_err(|_| _ = guard.wait())?;
        let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (Some(mut stdin), Some(stdout), Some(stderr)) = pipes else {
            unreachable!("all three are piped");
        };
        let (input, batches) = mpsc::channel::<String>();
        let (answers, lines) = mpsc::sync_channel(WAITING_LINES);
        let errors = Arc::default();
        let mut process = Self {
            child,
            guard,
            input: Some(input),
            lines,
            errors: Arc::clone(&errors),
            error_reader: None,
            waited: Duration::ZERO,
            reported: Duration::ZERO,
        };
        // A thread for each pipe, since any of them may be full.
        thread::Builder::new().spawn(move || {
            batches
                .iter()
                .try_for_each(|it| stdin.write_all(it.as_bytes()))
        })?;
        thread::Builder::new()
            .spawn(move || lines_of(stdout).try_for_each(|line| answers.send(line)))?;
        process.error_reader =
            Some(thread::Builder::new().spawn(move || keep_end(stderr, &errors))?);
        Ok(process)
    }

    /// Never blocks. If nobody reads, that shows in the answers.
    pub(super) fn write(&self, text: String) {
        self.input
            .iter()
            .for_each(|input| _ = input.send(text.clone()));
    }

    pub(super) fn close_input(&mut self) {
        self.input = None;
    }

    pub(super) fn read_line(&mut self, patience: Duration) -> Result<String, RecvTimeoutError> {
        let start = Instant::now();
        let line = self.lines.recv_timeout(patience);
        self.waited += start.elapsed();
        line
    }

    /// Tells the probe how long the evaluator has taken, less the time for which it had no core.
    pub(super) fn report_time(&mut self) {
        let accounts = std::fs::read_to_string(format!("/proc/{}/schedstat", self.child.id()));
        let queued = accounts
            .ok()
            .and_then(|it| it.split(' ').nth(1)?.parse().ok());
        let taken = self
            .waited
            .saturating_sub(Duration::from_nanos(queued.unwrap_or(0)));
        femoea_probe::add_delegated_time(taken.saturating_sub(self.reported));
        self.reported = self.reported.max(taken);
    }

    /// How it ended, if it does so within `patience`.
    pub(super) fn status(&mut self, patience: Duration) -> Option<ExitStatus> {
        wait_for(patience, || self.child.try_wait().ok().flatten())
    }

    /// If it has exited, ends what it left behind. Says whether this call did so.
    pub(super) fn kill_if_ended(&mut self) -> bool {
        let is_due = self.guard.stdin.is_some() && self.status(Duration::ZERO).is_some();
        is_due.then(|| self.kill()).is_some()
    }

    /// Kills it, and returns the end of what it wrote to standard error.
    pub(super) fn last_words(mut self) -> String {
        self.kill();
        // A process that has left the group may still hold the pipe.
        let is_read = || self.error_reader.as_ref()?.is_finished().then_some(());
        wait_for(Duration::from_secs(1), is_read);
        let errors = self.errors.lock().unwrap_or_else(PoisonError::into_inner);
        String::from_utf8_lossy(&errors).into()
    }

    fn kill(&mut self) {
        // Waiting closes the guard's input.
        let _ = (self.guard.wait(), self.child.kill(), self.child.wait());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

fn wait_for<T>(patience: Duration, mut look: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match look() {
            None if start.elapsed() < patience => thread::sleep(Duration::from_millis(1)),
            found => return found,
        }
    }
}

/// Whole lines only: what a crash has cut short could pass for another number.
fn lines_of(pipe: impl Read) -> impl Iterator<Item = String> {
    let mut pipe = BufReader::new(pipe);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        let length = (&mut pipe)
            .take(LINE_BYTES)
            .read_until(b'\n', &mut line)
            .ok()?;
        if length as u64 == LINE_BYTES {
            return Some("(a line without an end)".into());
        }
        line.ends_with(b"\n")
            .then(|| String::from_utf8_lossy(&line).into())
    })
}

fn keep_end(mut pipe: impl Read, kept: &Mutex<Vec<u8>>) {
    let mut buffer = [0; KEPT_BYTES];
    while let Ok(length @ 1..) = pipe.read(&mut buffer) {
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.extend_from_slice(&buffer[..length]);
        let excess = kept.len().saturating_sub(KEPT_BYTES);
        kept.drain(..excess);
    }
}
