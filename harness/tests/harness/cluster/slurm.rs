//! A real Slurm, with a node on each of two hosts.

use std::process::{Child, Command, Stdio};

use femoea_analysis::parallel::results::{Results, Status};

use super::hosts::Hosts;
use crate::support::{FEMOEA, Output, Scratch, eventually, expect, installed, need};

/// A folder whose name means something to a shell and to sbatch.
const OUT: &str = "it's $(touch x) 100%j";

struct Cluster {
    hosts: Hosts,
    daemons: Vec<Child>,
    out: &'static str,
}

impl Cluster {
    /// Each node has `cores`, and confines tasks to them if those are real.
    fn start(cores: Option<usize>, out: &'static str) -> Option<Self> {
        let tools = ["slurmctld", "slurmd", "sbatch"];
        need("Slurm", tools.iter().all(|tool| installed(tool).is_some())).then_some(())?;
        let hosts = Hosts::start()?;
        let scratch = &hosts.scratch;
        let (tasks, shape) = match cores {
            Some(cores) => (
                "none",
                format!("Sockets=1 CoresPerSocket={cores} ThreadsPerCore=1"),
            ),
            None => {
                let real = expect(scratch.program("slurmd").arg("-C"), 0).stdout;
                let words = real.lines().next().unwrap().split(' ').skip(1);
                (
                    "affinity",
                    Vec::from_iter(words.filter(|it| !it.contains("Memory"))).join(" "),
                )
            }
        };
        let folder = scratch.path("slurm");
        let folder = folder.display();
        let settings = format!(
            "ClusterName=test\nSlurmctldHost=one\nSlurmUser=root\nSlurmdUser=root
AuthType=auth/none\nCredType=cred/none\nProctrackType=proctrack/linuxproc\nTaskPlugin=task/{tasks}
StateSaveLocation={folder}/state\nSlurmdSpoolDir={folder}/%n\nTmpFS={folder}/%n\nMailProg=/bin/true
SlurmctldPidFile={folder}/controller.pid\nSlurmdPidFile={folder}/%n.pid
SelectType=select/cons_tres\nSlurmdParameters=config_overrides\nReturnToService=2
SchedulerParameters=batch_sched_delay=0\nMessageTimeout=60
NodeName=one,two {shape}
PartitionName=small Nodes=one,two State=UP Default=YES\n"
        );
        scratch.write("slurm/slurm.conf", settings);
        scratch.shell("mkdir slurm/one slurm/two");
        let mut cluster = Self {
            hosts,
            daemons: Vec::new(),
            out,
        };
        let on_two = format!("ssh two SLURM_CONF={folder}/slurm.conf slurmd -D");
        for daemon in ["slurmctld -D", "slurmd -D", &on_two] {
            let mut command = cluster.program("env");
            command
                .args(daemon.split(' '))
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            cluster.daemons.push(command.spawn().unwrap());
        }
        eventually("both nodes are idle", || {
            cluster.ask("sinfo", &["--format=%D %T"]) == "2 idle\n"
        });
        Some(cluster)
    }

    fn scratch(&self) -> &Scratch {
        &self.hosts.scratch
    }

    fn program(&self, program: &str) -> Command {
        let mut command = self.scratch().program(program);
        command.env("SLURM_CONF", self.scratch().path("slurm/slurm.conf"));
        command
    }

    fn ask(&self, program: &str, arguments: &[&str]) -> String {
        let output = self
            .program(program)
            .arg("--noheader")
            .args(arguments)
            .output()
            .unwrap();
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn run(&self, experiment: &str, status: i32) -> Output {
        self.scratch().write("e.toml", experiment);
        expect(
            self.program(FEMOEA)
                .args(["run", "e.toml", "--out", self.out]),
            status,
        )
    }

    /// Submits a grid, waits for its job, and collects it.
    #[track_caller]
    fn complete(&self, experiment: &str) {
        self.scratch().shell("rm -rf out");
        self.run(experiment, 0);
        self.await_end();
        let log = self.scratch().read("out/slurm/job-1.log");
        assert!(self.run(experiment, 0).stderr.contains(" 0 to do"), "{log}");
    }

    fn cancel(&self) {
        let _ = self.program("scancel").arg("--partition=small").status();
    }

    fn await_end(&self) {
        eventually("the job has ended", || self.ask("squeue", &[]).is_empty());
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        for daemon in &mut self.daemons {
            let _ = daemon.kill().and_then(|()| daemon.wait());
        }
    }
}

#[test]
fn a_later_run_collects_what_a_job_finished_and_submits_what_is_missing() {
    let Some(cluster) = Cluster::start(Some(4), OUT) else {
        return;
    };
    let scratch = cluster.scratch();
    let body = r#"[ "$SLURM_PROCID" = 0 ] || exit 0
        echo "seed $1 on $SLURM_NTASKS" >> log
        [ "$1" = 1 ] || [ -e go ] || exec sleep 600"#;
    scratch.script("mine", body);
    let solver = if cfg!(feature = "mpi") {
        ""
    } else {
        ", launcher = 'threads'"
    };
    let grid = format!(
        "name = 'test'\ninstances = ['q25-r2-k1']\npoints = [20]\nranks = [3]\nruns = 2
        launcher = 'slurm'\ncounters = 'off'
        variant = [{{ name = 'mine', command = ['./mine', '{{seed}}'] }}, {{ name = 'ours'{solver} }}]
        [slurm]\npartition = 'small'\naccount = 'a b'\ntime_limit = '1h 30m'\nranks_per_node = 4"
    );
    cluster
        .run(&grid.replace("'small'", "'absent'"), 2)
        .complains(&["sbatch failed", "partition"]);

    assert!(
        cluster
            .run(&grid, 0)
            .stdout
            .starts_with("Submitted Slurm job")
    );
    eventually("the second run hangs", || {
        let log = || scratch.read(&format!("{OUT}/slurm/job-1.log"));
        assert_ne!(cluster.ask("squeue", &[]), "", "{}", log());
        scratch.read("log").contains("seed 2")
    });
    assert_eq!(
        cluster.ask("squeue", &["--format=%P|%a|%l|%C"]),
        "small|a b|1:30:00|3\n"
    );
    cluster.run(&grid, 0).complains(&["is running"]);
    cluster.cancel();
    cluster.await_end();

    scratch.write("go", "");
    cluster
        .run(&grid, 0)
        .complains(&["the last job ended early"]);
    cluster.await_end();
    cluster.run(&grid, 0).complains(&["4 stored, 0 to do"]);
    assert_eq!(cluster.ask("squeue", &[]), "");
    assert_eq!(
        scratch.read("log"),
        "seed 1 on 3\nseed 2 on 3\nseed 2 on 3\n"
    );
    let runs = Results::load(&scratch.path(OUT)).unwrap().runs;
    assert!(runs.len() == 4 && runs.iter().all(|run| run.status == Status::Ok));
    assert!(scratch.path(OUT).join("report/table1.csv").exists() && !scratch.path("x").exists());
}

#[test]
#[cfg(feature = "mpi")]
fn srun_and_mpirun_give_the_fronts_of_threads_on_two_nodes() {
    use super::{assert_fronts_are_those_of_threads, grid, hosts_of, profile};

    let Some(cluster) = Cluster::start(Some(1), "out") else {
        return;
    };
    let scratch = cluster.scratch();
    let slurm = "launcher = 'slurm'\n[slurm]\nranks_per_node = 1";
    for mpi in ["[mpi]\nmpirun = 'mpirun.openmpi'", ""] {
        cluster.complete(&grid("[1, 2]", &format!("{slurm}\n{mpi}")));
        assert_fronts_are_those_of_threads(scratch, "[1, 2]");
        assert_eq!(hosts_of(&profile(scratch, 2)), ["one", "two"]);
        // The nodes show more cores than Slurm gave.
        assert!(
            scratch
                .records()
                .iter()
                .all(|run| run.conditions.host.cores == 2)
        );
        assert!(
            scratch
                .read("out/report/index.html")
                .contains("Rank, on one | two")
        );
    }

    let mut salloc = cluster.program("salloc");
    salloc.args([
        "--nodes=2",
        FEMOEA,
        "doctor",
        "--calibrate",
        "--experiment=e.toml",
    ]);
    assert!(
        expect(&mut salloc, 0)
            .stdout
            .contains("Between hosts    yes")
    );
    crate::profiler::compile(scratch, "openmpi", "planted.c", &[]);
    let program = "variant = [{ name = 'app', command = ['./app', 'pipeline'], profile = true }]";
    cluster.complete(&format!(
        "name = 'test'\nranks = [2]\nruns = 1\n{program}\n{slurm}"
    ));
    assert_eq!(hosts_of(&profile(scratch, 2)), ["one", "two"]);
    let notes = Results::load(&scratch.path("out")).unwrap().manifest.notes;
    assert!(
        notes.concat().contains("between hosts was measured"),
        "{notes:?}"
    );
}

#[test]
fn the_ranks_of_mpichs_launcher_are_not_confined_to_one_thread_of_their_node() {
    let has_cores = need(
        "two cores",
        std::thread::available_parallelism().unwrap().get() >= 2,
    );
    let mpirun = femoea_testkit::program("mpirun.mpich").filter(|_| has_cores);
    let Some(cluster) = mpirun.and_then(|_| Cluster::start(None, "out")) else {
        return;
    };
    cluster
        .scratch()
        .script("mine", "unset OMP_NUM_THREADS; nproc >> processors");
    cluster.complete(
        "name = 'test'\nranks = [4]\nruns = 1\nlauncher = 'slurm'
        variant = [{ name = 'mine', command = ['./mine'] }]
        [slurm]\nranks_per_node = 2\n[mpi]\nmpirun = 'mpirun.mpich'",
    );
    let counts = cluster.scratch().read("processors");
    assert!(
        counts.lines().count() == 4 && !counts.lines().any(|it| it == "1"),
        "{counts}"
    );
}

#[test]
fn a_job_on_another_cluster_is_found_and_not_submitted_again() {
    let mut scratch = Scratch::new();
    scratch.script("bin/sbatch", r#"echo job >> "$TMPDIR/queue"; echo '7;far'"#);
    let squeue = r#"case "$*" in *--clusters=far*) echo 'CLUSTER: far' ;; *) exit ;; esac
        if [ -e "$TMPDIR/queue" ]; then echo '7 is PENDING'; fi"#;
    scratch.script("bin/squeue", squeue);
    let path = format!("PATH={}:/usr/bin:/bin", scratch.path("bin").display());
    scratch.prefix = vec!["env".to_owned(), path];
    let experiment = "name = 'test'\nranks = [1]\nruns = 1\nlauncher = 'slurm'
        variant = [{ name = 'mine', command = ['true'] }]\n[slurm]\noptions = ['-M', 'far']";
    assert!(scratch.run(experiment, &[], 0).stdout.contains("job 7"));
    scratch.run(experiment, &[], 0).complains(&["7 is pending"]);
    assert_eq!(scratch.read("queue"), "job\n");
}
