//! Two hosts, `one` and `two`, on a network that reaches nothing else.
//!
//! Each has its own network, name and shared memory, and `two` has its own clock as well.
//! They share the files. `ssh` on `one` reaches `two`.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use rustix::process::{Pid, Signal, geteuid, kill_process};

use crate::support::{MARK, Scratch, eventually, in_crate, installed, need};

pub(crate) struct Hosts {
    /// Its programs run on `one`.
    pub(crate) scratch: Scratch,
    /// The first process of each host, which ends when its input does.
    one: Child,
    two: Option<Child>,
}

/// UCX looks for interfaces in sysfs, and Slurm for the cgroups that are mounted inside it.
const PRIVATE: &str = "mount -t tmpfs none /dev/shm; ip link set lo up
    mkdir -p net/sys; mount -t sysfs none net/sys
    for view in class devices/virtual; do mount --bind net/sys/$view/net /sys/$view/net; done
    umount net/sys";

impl Hosts {
    pub(crate) fn start() -> Option<Self> {
        let mut unshare = vec!["unshare", "--net", "--mount", "--uts"];
        let mut enter = vec!["nsenter", "--net", "--mount", "--uts", "--wd=."];
        if !geteuid().is_root() {
            unshare.push("--map-root-user");
            enter.extend(["--user", "--preserve-credentials"]);
        }
        let mut trial = Command::new(unshare[0]);
        trial.args(&unshare[1..]).args(["--time", "--fork", "true"]);
        let can = trial.output().is_ok_and(|it| it.status.success())
            && ["ip", "python3"].iter().all(|it| installed(it).is_some());
        (femoea_testkit::thorough() && need("namespaces, `ip` and Python", can)).then_some(())?;

        let mut scratch = Scratch::new();
        let names = "127.0.0.1 localhost\n10.0.0.1 one\n10.0.0.2 two\n";
        scratch.write("net/hosts", names);
        let (shell, socket) = (
            in_crate("tests/programs/remote_shell.py"),
            scratch.path("net/socket"),
        );
        scratch.script(
            "net/ssh",
            &format!("exec python3 -S {shell:?} ssh {socket:?} \"$@\""),
        );
        let set_up = format!("{PRIVATE}; hostname one; mount --bind net/hosts /etc/hosts");
        let one = boot(scratch.program(unshare[0]).args(&unshare[1..]), &set_up);

        let path = format!("PATH={}:{}", scratch.path("net").display(), path());
        let target = format!("--target={}", one.id());
        enter.extend([&*target, "env", &path]);
        scratch.prefix = Vec::from_iter(enter.into_iter().map(str::to_owned));
        let mut hosts = Self {
            scratch,
            one,
            two: None,
        };
        hosts.boot_second();
        Some(hosts)
    }

    pub(crate) fn boot_second(&mut self) {
        let scratch = &self.scratch;
        let _ = fs::remove_file(scratch.path("net/socket"));
        let (shell, folder) = (in_crate("tests/programs/remote_shell.py"), scratch.path(""));
        let folder = folder.components().as_path();
        let variables = format!(
            "{MARK}={folder:?} TMPDIR={folder:?} HOME={folder:?} PATH={:?}",
            path()
        );
        let serve = format!("python3 -S {shell:?} serve net/socket {variables} </dev/null &");
        let mut unshare = scratch.program("unshare");
        unshare.args([
            "--net",
            "--mount",
            "--uts",
            "--time",
            "--monotonic=1000000",
            "--fork",
        ]);
        let two = boot(
            &mut unshare,
            &format!("{PRIVATE}; hostname two; {serve} trap \"kill $!\" EXIT"),
        );
        let up = |last: u8| format!("ip address add 10.0.0.{last}/24 dev lan; ip link set lan up");
        scratch.shell(&format!(
            "ip link add name lan type veth peer name lan netns {}; {}",
            two.id(),
            up(1)
        ));
        self.two = Some(two);
        eventually("the second host answers", || {
            scratch.path("net/socket").exists()
        });
        self.on_second(&up(2));
        let carrier = "until ip link show lan | grep -q 'state UP'; do sleep 0.05; done";
        self.on_second(carrier);
        scratch.shell(carrier);
    }

    /// Pulls its cable, and then ends all its processes.
    pub(crate) fn kill_second(&mut self) {
        self.scratch.shell("ip link delete lan");
        self.empty_second();
    }

    fn empty_second(&mut self) {
        let Some(mut two) = self.two.take() else {
            return;
        };
        let own = network(Pid::from_child(&two));
        let living = || {
            let names = fs::read_dir("/proc")
                .unwrap()
                .flatten()
                .map(|it| it.file_name());
            let ids = names.filter_map(|name| Pid::from_raw(name.to_str()?.parse().ok()?));
            Vec::from_iter(ids.filter(|&id| own.is_some() && network(id) == own))
        };
        // Held open, the namespace cannot pass its number on to another test's.
        let _held = fs::File::open(format!("/proc/{}/ns/net", two.id()));
        while let processes @ [_, ..] = &living()[..] {
            processes
                .iter()
                .for_each(|&id| _ = kill_process(id, Signal::KILL));
        }
        two.wait().unwrap();
    }

    #[track_caller]
    pub(crate) fn on_second(&self, text: &str) {
        let mut ssh = self.scratch.program("ssh");
        crate::support::expect(ssh.args(["two", "set -e;", text]), 0);
    }

    pub(crate) fn is_on_second(&self, process: Pid) -> bool {
        let two = self
            .two
            .as_ref()
            .and_then(|two| network(Pid::from_child(two)));
        two.is_some() && network(process) == two
    }
}

impl Drop for Hosts {
    fn drop(&mut self) {
        self.scratch.kill_all();
        self.empty_second();
        let _ = self.one.kill().and_then(|()| self.one.wait());
    }
}

fn network(process: Pid) -> Option<PathBuf> {
    fs::read_link(format!("/proc/{}/ns/net", process.as_raw_pid())).ok()
}

fn path() -> String {
    format!("{}:/usr/sbin:/sbin", env::var("PATH").unwrap())
}

/// Runs `set_up` in the namespaces that `unshare` makes, and leaves a shell there.
fn boot(unshare: &mut Command, set_up: &str) -> Child {
    let text = format!("PATH={:?}; {set_up}; echo up; cat", path());
    unshare.args(["sh", "-ec", &text]).env_remove(MARK);
    let mut host = unshare
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut line = String::new();
    BufReader::new(host.stdout.take().unwrap())
        .read_line(&mut line)
        .unwrap();
    assert_eq!(line, "up\n");
    host
}
