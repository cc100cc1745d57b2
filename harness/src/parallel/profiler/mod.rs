//! `profile = true`: the profile and trace of a program that was not changed.
//!
//! ```text
//! mpirun ──> env LD_PRELOAD=... ./app ──> a log a rank ──> rank-N.probe in the run's folder
//! ```
//!
//! The library is `preload/`, which `build.rs` compiles and this executable carries. All that can
//! wait until the run has ended is done here, and not in the ranks.

mod convert;
// The library includes this file too, and uses the half that writes.
#[allow(dead_code)]
#[path = "../../../preload/log.rs"]
mod log;
mod requests;
mod summary;
mod symbols;

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use femoea_probe::{Counters, Options, Profile, Source};

use crate::parallel::host::path_text;
use crate::parallel::launch::shared_folder;
use summary::Summary;
use symbols::Symbols;

/// Empty on a system that `build.rs` does not know.
const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/libfemoea-preload.so"));
const LIBRARY_FILE: &str = "libfemoea-preload.so";

/// What the profiler needs to know of a run.
pub(crate) struct Subject<'a> {
    pub(crate) program: PathBuf,
    /// The variables that it gets beside ours.
    pub(crate) env: BTreeMap<String, String>,
    /// Whether an MPI launcher starts it, and not its own command.
    pub(crate) is_launched: bool,
    pub(crate) ranks: usize,
    /// Whether there are more ranks than cores.
    pub(crate) shares_cores: bool,
    pub(crate) options: &'a Options,
    /// Who counts instructions, if they stand in for times.
    pub(crate) counter: Option<Source>,
    /// The run's folder.
    pub(crate) out: &'a Path,
}

/// The profiler of one run. Its files go when it is dropped.
pub(crate) struct Profiler<'a> {
    subject: Subject<'a>,
    folder: PathBuf,
    /// Why it could not be set up.
    obstacle: Option<String>,
}

impl<'a> Profiler<'a> {
    /// Unpacks the library into a new `folder`, which every rank must be able to read and write.
    pub(crate) fn new(folder: PathBuf, subject: Subject<'a>) -> Self {
        let obstacle = unpack(&folder).err().map(|error| format!("{error:#}"));
        Self {
            subject,
            folder,
            obstacle,
        }
    }

    /// The words to put before each rank's program. They work alike under every launcher, and keep
    /// the library out of the launcher itself.
    pub(crate) fn wrapper(&self) -> Vec<String> {
        if self.obstacle.is_some() {
            return Vec::new();
        }
        let (subject, folder) = (&self.subject, self.folder.display().to_string());
        let variable = |name: &str| subject.env.get(name).cloned().or(env::var(name).ok());
        let extended = |name: &str, entry: &str| match variable(name) {
            Some(own) if !own.is_empty() => format!("{name}={own}:{entry}"),
            _ => format!("{name}={entry}"),
        };
        let flag = |name: &str, on: bool| format!("{name}={}", u8::from(on));
        let mut words = vec![
            "env".to_owned(),
            format!("{}={folder}", log::FOLDER_VARIABLE),
            flag(log::SHARING_VARIABLE, subject.shares_cores),
            flag(
                log::COUNTERS_VARIABLE,
                subject.options.counters == Counters::Hardware,
            ),
            // AddressSanitizer would end a program in which it is not the first library.
            extended("ASAN_OPTIONS", "verify_asan_link_order=0"),
        ];
        if let Some(counter) = subject.counter {
            let clock = match counter {
                Source::Hardware => log::clock::HARDWARE,
                _ => log::clock::VALGRIND,
            };
            words.push(format!("{}={clock}", log::CLOCK_VARIABLE));
            let hashes = subject
                .env
                .get("PYTHONHASHSEED")
                .map_or("0", String::as_str);
            words.push(format!("PYTHONHASHSEED={hashes}"));
        }
        // The loader splits LD_PRELOAD at spaces, and its search path only at colons.
        if folder.contains(' ') {
            words.push(extended("LD_LIBRARY_PATH", &folder));
            words.push(extended("LD_PRELOAD", LIBRARY_FILE));
        } else {
            words.push(extended("LD_PRELOAD", &format!("{folder}/{LIBRARY_FILE}")));
        }
        // `env` would take such a path for one more variable.
        if subject.program.to_string_lossy().contains('=') {
            words.extend(["nice", "-n", "0"].map(str::to_owned));
        }
        words
    }

    /// Whether some ranks' logs have yet to appear, of a program that is known or seen to use MPI.
    pub(crate) fn lacks_logs(&self, links_mpi: bool) -> bool {
        let files = |ending: &str| {
            let has_ending = |name: &OsStr| Path::new(name).extension() == Some(ending.as_ref());
            shared_folder::count(&self.folder, has_ending)
        };
        self.obstacle.is_none()
            && (links_mpi || files(log::CALLS) > 0)
            && files(log::SUMMARY) < self.subject.ranks
    }

    /// After a run that succeeded, leaves in its folder either a profile or the reason for none, and
    /// returns the time from `MPI_Init` to `MPI_Finalize` if that is known.
    ///
    /// `times_itself` says that T is the program's own. The error is a fault of the run itself.
    pub(crate) fn finish(self, times_itself: bool) -> Result<Option<f64>> {
        let Subject { ranks, out, .. } = self.subject;
        let times_itself = times_itself && self.subject.counter.is_none();
        if self.subject.counter.is_some() {
            // A probe of the program's own has taken times.
            for file in [femoea_probe::PROFILE_FILE, femoea_probe::TRACE_FILE] {
                let _ = fs::remove_file(out.join(file));
            }
        } else if !matches!(Profile::read(out), Ok(None)) {
            // The program has a probe of its own, which knows it better.
            return Ok(None);
        }
        let mut summaries = self.summaries();
        let mut worlds = summaries.iter().flatten().map(|summary| summary.ranks);
        if let Some(seen) = worlds.find(|&seen| seen != ranks) {
            let fault = format!("MPI_COMM_WORLD has size {seen} in a launch of {ranks}");
            ensure!(
                !self.subject.is_launched,
                "{fault}; the launcher is probably from another MPI than the program, so name the \
                 right one as `mpirun` in [mpi], or with --mpirun"
            );
            summaries = Err(anyhow::Error::msg(fault));
        }
        match summaries.and_then(|summaries| self.convert(&summaries, times_itself)) {
            Ok(()) => Ok(Profile::read(out)?.and_then(|profile| profile.intercepted_s())),
            Err(reason) => {
                femoea_probe::write_no_profile(out, &format!("{reason:#}"))?;
                Ok(None)
            }
        }
    }

    /// Those of the ranks that reached `MPI_Finalize`, in order; or why there are none.
    fn summaries(&self) -> Result<Vec<Summary>> {
        if let Some(obstacle) = &self.obstacle {
            bail!("{obstacle}");
        }
        let (mut summaries, mut begun) = (Vec::new(), false);
        for entry in fs::read_dir(&self.folder).context("the ranks' logs are gone")? {
            let path = entry?.path();
            begun |= path.extension().is_some_and(|it| it == log::CALLS);
            if path.extension().is_some_and(|it| it == log::SUMMARY) {
                summaries.push(Summary::read(&path)?);
            }
        }
        if !begun && symbols::is_static(&self.subject.program) {
            bail!("the program is linked statically, so no library can be preloaded into it");
        }
        ensure!(
            begun,
            "no process called MPI_Init in a shared library: the program does not use MPI, has \
             MPI linked in statically, or clears LD_PRELOAD"
        );
        summaries.sort_by_key(|summary| summary.rank);
        Ok(summaries)
    }

    fn convert(&self, summaries: &[Summary], times_itself: bool) -> Result<()> {
        let subject = &self.subject;
        let ranks = || summaries.iter().map(|summary| summary.rank);
        if let Some(rank) = (0..subject.ranks).find(|&rank| ranks().all(|seen| seen != rank)) {
            bail!(
                "rank {rank} left no log: it ended without MPI_Finalize, called that from another \
                 thread than MPI_Init, or cannot write to the results folder"
            );
        }
        ensure!(
            summaries.len() == subject.ranks,
            "the command ran an MPI program more than once"
        );
        let busiest_ns = summaries.iter().map(|summary| summary.computing_ns).max();
        let own_time = "it reports its own time, and a trace cannot tell which part of the run \
                        that covers; make that figure one of the `metrics` instead";
        // A rank's file appears in the run's folder only once all have been made.
        let (made, mut symbols) = (self.folder.join("made"), Symbols::default());
        fs::create_dir(&made)?;
        for summary in summaries {
            let obstacle = summary.why_no_replay(busiest_ns.unwrap_or(0));
            let obstacle = obstacle.or(times_itself.then(|| own_time.to_owned()));
            convert::rank(summary, obstacle, subject.options, &mut symbols, &made)
                .with_context(|| format!("the log of rank {} cannot be used", summary.rank))?;
        }
        for entry in fs::read_dir(&made)? {
            let entry = entry?;
            let place = subject.out.join(entry.file_name());
            // The two may be on different file systems.
            fs::rename(entry.path(), &place)
                .or_else(|_| fs::copy(entry.path(), &place).map(drop))?;
        }
        Ok(())
    }
}

impl Drop for Profiler<'_> {
    fn drop(&mut self) {
        // What stays is removed before the next run.
        let _ = fs::remove_dir_all(&self.folder);
    }
}

fn unpack(folder: &Path) -> Result<()> {
    ensure!(
        !LIBRARY.is_empty(),
        "the profiler needs Linux with glibc, on x86-64 or 64-bit Arm"
    );
    let name = path_text(folder)?;
    ensure!(
        !name.contains([':', ';', '$']),
        "the loader cannot take a library from {name}; choose a folder without `:`, `;` and `$`"
    );
    let cleared = fs::remove_dir_all(folder).or_else(|error| match error.kind() {
        ErrorKind::NotFound => Ok(()),
        _ => Err(error),
    });
    cleared
        .and_then(|()| fs::create_dir_all(folder))
        .and_then(|()| fs::write(folder.join(LIBRARY_FILE), LIBRARY))
        .with_context(|| format!("cannot write to {name}"))?;
    #[cfg(target_os = "linux")]
    ensure!(
        !rustix::fs::statvfs(folder)
            .is_ok_and(|disk| disk.f_flag.contains(rustix::fs::StatVfsMountFlags::NOEXEC)),
        "{name} is on a file system that is mounted `noexec`; choose another folder"
    );
    Ok(())
}
