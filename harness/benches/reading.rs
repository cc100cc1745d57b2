//! How the time and the peak memory of reading a user's file grow with ten times the rows.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const ROWS: usize = 1_000_000;
const REPEATS: usize = 3;

struct Case {
    name: &'static str,
    header: &'static str,
    /// The row with this index, from two random numbers.
    row: fn(usize, f64, f64) -> String,
    arguments: &'static str,
}

const CASES: [Case; 4] = [
    Case {
        name: "indicators, two bare columns",
        header: "",
        row: |_, a, _| format!("{a} {}", 1.0 - a.sqrt()),
        arguments: "indicators table --json",
    },
    Case {
        name: "indicators, Optuna's table with failed trials",
        header: ",number,values_0,values_1,duration,params_x,state",
        row: |index, a, b| match index % 10 {
            0 => format!("{index},{index},,,0 days 00:00:01,{a},FAIL"),
            _ => format!("{index},{index},{a},{b},0 days 00:00:01,{a},COMPLETE"),
        },
        arguments: "indicators table --json --skip-failed",
    },
    Case {
        name: "indicators, decimal commas, named points, sets of 100",
        header: "name;algorithm;run;cost;time",
        row: |index, a, b| {
            format!("p{index};a{};{};{a};{b}", index % 2, index / 200).replace('.', ",")
        },
        arguments: "indicators table --json",
    },
    Case {
        name: "import, a census grid with nine cells in ten empty",
        header: "x;y;population",
        row: |index, a, _| {
            let people = if index % 10 == 0 {
                (a * 90.0) as i32
            } else {
                -1
            };
            format!(
                "{};{};{people}",
                50 + 100 * (index % 1001),
                50 + 100 * (index / 1001)
            )
        },
        arguments: "import --demand table --facilities stores --own A --missing -1",
    },
];

/// The processor time in seconds, and the peak resident size in MB.
#[allow(unsafe_code, reason = "only wait4 gives one child's peak memory")]
#[allow(clippy::zombie_processes, reason = "wait4 reaps it")]
fn measure(case: &Case, folder: &Path) -> [f64; 2] {
    let mut command = Command::new(env!("CARGO_BIN_EXE_femoea"));
    command.args(case.arguments.split(' ')).current_dir(folder);
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let (pid, mut status) = (child.expect("femoea starts").id(), -1);
    // SAFETY: `rusage` is plain numbers, and both pointers are to live values of the right types.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(pid as libc::pid_t, &mut status, 0, &mut usage);
        usage
    };
    assert_eq!(status, 0, "femoea {}", case.arguments);
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    [
        seconds(usage.ru_utime) + seconds(usage.ru_stime),
        usage.ru_maxrss as f64 * 1024e-6,
    ]
}

fn main() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    std::fs::write(
        folder.path().join("stores"),
        "chain,x,y\nA,4000,3000\nB,9000,7000\n",
    )?;
    for case in &CASES {
        let mut figures = Vec::new();
        for rows in [ROWS / 10, ROWS] {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
            let mut file = BufWriter::new(File::create(folder.path().join("table"))?);
            writeln!(file, "{}", case.header)?;
            for index in 0..rows {
                writeln!(
                    file,
                    "{}",
                    (case.row)(index, random.random(), random.random())
                )?;
            }
            file.flush()?;
            let runs = (0..REPEATS).map(|_| measure(case, folder.path()));
            figures.extend(runs.min_by(|a, b| a[0].total_cmp(&b[0])));
        }
        let ([seconds, megabytes], small) = (figures[1], figures[0]);
        println!(
            "{}: {ROWS} rows take {seconds:.2} s and {megabytes:.0} MB, {:.1} and {:.1} times what a tenth takes",
            case.name,
            seconds / small[0],
            megabytes / small[1],
        );
    }
    Ok(())
}
