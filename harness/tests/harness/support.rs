//! A folder to run `femoea` in, and ways to see what it did there.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use femoea_analysis::parallel::results::{Record, Results};
pub(crate) use femoea_testkit::{installed, need};
use rustix::process::{Pid, Signal, kill_process};

pub(crate) const FEMOEA: &str = env!("CARGO_BIN_EXE_femoea");
/// The start of an experiment whose variants are commands that start directly.
pub(crate) const DIRECT: &str = "name = 'test'\nlauncher = 'threads'\n";
/// Marks every process that a test started, however it was orphaned.
pub(crate) const MARK: &str = "FEMOEA_TEST_FOLDER";

pub(crate) struct Scratch {
    folder: tempfile::TempDir,
    /// What stands before every program, such as the way onto a host.
    pub(crate) prefix: Vec<String>,
}

pub(crate) struct Output {
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Scratch {
    pub(crate) fn new() -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
            prefix: Vec::new(),
        }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn script(&self, name: &str, body: &str) {
        self.write(name, format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// Empty if there is no such file.
    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub(crate) fn program(&self, program: &str) -> Command {
        let mut words = self.prefix.iter().map(String::as_str).chain([program]);
        let mut command = Command::new(words.next().unwrap());
        command.args(words);
        command
            .current_dir(self.folder.path())
            .env(MARK, self.folder.path());
        // What a killed mpirun leaves behind then goes with the folder.
        command.env("TMPDIR", self.folder.path());
        command.env("XDG_CONFIG_HOME", self.path("config"));
        command.env("OMPI_MCA_btl_vader_backing_directory", self.folder.path());
        command.env_remove("OMP_NUM_THREADS");
        command
    }

    #[track_caller]
    pub(crate) fn shell(&self, text: &str) {
        expect(self.program("sh").args(["-ec", text]), 0);
    }

    /// Runs `femoea`, which must exit with `status`.
    #[track_caller]
    pub(crate) fn femoea(&self, arguments: &[&str], status: i32) -> Output {
        expect(self.program(FEMOEA).args(arguments), status)
    }

    /// Tests disturb one another, and many count what ran. So a run is made once unless they say otherwise.
    fn write_experiment(&self, experiment: &str) {
        match experiment.contains("retries") {
            true => self.write("e.toml", experiment),
            false => self.write("e.toml", format!("retries = 0\n{experiment}")),
        };
    }

    /// Runs `experiment` into the folder `out`.
    #[track_caller]
    pub(crate) fn run(&self, experiment: &str, options: &[&str], status: i32) -> Output {
        self.write_experiment(experiment);
        self.femoea(
            &[&["run", "e.toml", "--out", "out"], options].concat(),
            status,
        )
    }

    /// Starts what [`Self::run`] does, and does not wait.
    pub(crate) fn start(&self, experiment: &str) -> Child {
        self.write_experiment(experiment);
        let mut command = self.program(FEMOEA);
        command.args(["run", "e.toml", "--out", "out"]);
        command
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    }

    pub(crate) fn records(&self) -> Vec<Record> {
        Results::load(&self.path("out")).unwrap().runs
    }

    /// The rows of a CSV file of the report, by heading.
    pub(crate) fn table(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        let mut reader = csv::Reader::from_path(self.path("out/report").join(name)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// The content of every file called `name` below `folder`, by its path from there.
    pub(crate) fn files(&self, folder: &str, name: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let root = self.path(folder);
        let (mut found, mut folders) = (BTreeMap::new(), vec![root.clone()]);
        while let Some(folder) = folders.pop() {
            for path in fs::read_dir(folder)
                .into_iter()
                .flatten()
                .flatten()
                .map(|it| it.path())
            {
                if path.is_dir() {
                    folders.push(path);
                } else if path.ends_with(name) {
                    found.insert(
                        path.strip_prefix(&root).unwrap().into(),
                        fs::read(&path).unwrap(),
                    );
                }
            }
        }
        found
    }

    /// The living processes that were started from this folder, with their arguments.
    pub(crate) fn processes(&self) -> Vec<(Pid, Vec<String>)> {
        let mark = format!("{MARK}={}", self.folder.path().display());
        let words = |path: PathBuf| {
            let text = String::from_utf8_lossy(&fs::read(path).ok()?).into_owned();
            Some(text.split('\0').map(str::to_owned).collect::<Vec<_>>())
        };
        let ours = |entry: fs::DirEntry| {
            let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
            words(entry.path().join("environ"))?
                .contains(&mark)
                .then_some(())?;
            Some((pid, words(entry.path().join("cmdline"))?))
        };
        fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .filter_map(ours)
            .collect()
    }

    /// For when a test has failed, or has started daemons.
    pub(crate) fn kill_all(&self) {
        for (pid, _) in self.processes() {
            let _ = kill_process(pid, Signal::KILL);
        }
    }

    #[track_caller]
    pub(crate) fn await_no_process(&self) {
        eventually("every process has ended", || self.processes().is_empty());
    }
}

impl Output {
    #[track_caller]
    pub(crate) fn complains(&self, words: &[&str]) {
        for word in words {
            assert!(
                self.stderr.contains(word),
                "no {word:?} in:\n{}",
                self.stderr
            );
        }
    }
}

#[track_caller]
pub(crate) fn expect(command: &mut Command, status: i32) -> Output {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert_eq!(
        output.status.code(),
        Some(status),
        "{command:?}\n{stdout}\n{stderr}"
    );
    Output { stdout, stderr }
}

/// Waits far longer than any machine should need.
#[track_caller]
pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(
            started.elapsed() < Duration::from_secs(180),
            "still not true: {what}"
        );
        thread::sleep(Duration::from_millis(20));
    }
}

pub(crate) fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
