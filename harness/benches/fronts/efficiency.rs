//! Eff(64) of a default run at M = 6400, as `femoea run` reports it.

use std::collections::HashMap;
use std::io::{self, BufRead, Write};
use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use femoea_solver::{franchise, standard};
use serde_json::json;

/// With the cluster of `experiments/selection.toml`.
const GRID: &str = "name = 'efficiency'
points = [6400]
ranks = [1, 64]
counters = 'off'
time_limit = '3h'
retries = 0
variant = [{ name = 'balanced', algorithm = 'femoea-balanced' }]
[machine]
cores_per_node = 16
within_node = { latency_us = 0.5, bandwidth_gb_s = 5.0 }
between_nodes = { latency_us = 1.5, bandwidth_gb_s = 3.2 }";

pub(crate) fn on_markets(runs: u64) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let large = franchise::generate(5000, 10, 4, 1)?;
    fs::write(folder.path().join("q5000.toml"), large.to_toml())?;
    print(folder.path(), &["q50-r10-k4", "q5000.toml"], runs)
}

pub(crate) fn with_costly_evaluator(runs: u64) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let problem = format!(
        "command = {}\nbounds = [[-5, 5], [-5, 5], [-5, 5]]\nobjectives = ['f1', 'f2']",
        json!([env::current_exe()?, "evaluator"])
    );
    fs::write(folder.path().join("slow-kursawe.toml"), problem)?;
    print(folder.path(), &["slow-kursawe.toml"], runs)
}

/// Kursawe's problem as an evaluator. A point takes 1 to 10 ms, by its digits.
pub(crate) fn evaluate_slowly() -> Result<()> {
    let problem = standard::by_name("kursawe").context("the solver has it")?;
    for line in io::stdin().lock().lines() {
        let point: Vec<f64> = line?.split(' ').map(str::parse).collect::<Result<_, _>>()?;
        if point.len() > 1 {
            let mut objectives = [0.0; 2];
            problem.evaluate(&point, &mut objectives);
            let share = (objectives[0] * 1e12).abs().fract();
            thread::sleep(Duration::from_secs_f64(0.001 + 0.009 * share));
            writeln!(io::stdout(), "{} {}", objectives[0], objectives[1])?;
        }
    }
    Ok(())
}

fn print(folder: &Path, instances: &[&str], runs: u64) -> Result<()> {
    let grid = format!("instances = {instances:?}\nruns = {runs}\n{GRID}");
    fs::write(folder.join("grid.toml"), grid)?;
    let mut femoea = Command::new(env!("CARGO_BIN_EXE_femoea"));
    let output = femoea
        .args(["run", "grid.toml", "--out", "out"])
        .current_dir(folder)
        .output()?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    println!("a default run at M = 6400 on 64 ranks, means of {runs}");
    for row in csv::Reader::from_path(folder.join("out/report/cells.csv"))?.deserialize() {
        let row: HashMap<String, String> = row?;
        let number = |key: &str| row[key].parse().unwrap_or(f64::NAN);
        if row["ranks"] == "64" {
            println!(
                "  {:20}Eff(64) {:.3} ({:.3} to {:.3}), {}; T(1) {:.3} s; on this machine's cores 64 ranks took {:.3} s",
                row["instance"],
                number("efficiency"),
                number("efficiency_low"),
                number("efficiency_high"),
                row["timing"],
                number("sequential_s"),
                number("wall_time_s"),
            );
        }
    }
    Ok(())
}
