//! pymoo's SMS-EMOA as a rival.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use femoea_solver::{Problem, Settings};
use serde::Deserialize;
use serde_json::json;

const SCRIPT: &str = include_str!("sms_emoa.py");

type Front = Vec<Vec<f64>>;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Message {
    Points(Vec<Vec<f64>>),
    Front(Front),
}

/// The objectives of its front. A run takes seconds, so it is kept in the folder `cache`, under a name
/// that changes with the script, the task and the problem's values.
pub(crate) fn sms_emoa(
    python: &Path,
    problem: &dyn Problem,
    settings: &Settings,
    cache: &Path,
) -> std::io::Result<Front> {
    let bounds = problem.bounds();
    let task = json!({
        "bounds": bounds.iter().map(|it| [it.lower, it.upper]).collect::<Vec<_>>(),
        "objectives": problem.objectives(),
        "points": settings.points,
        "evaluations": settings.evaluations,
        "seed": settings.seed,
    });
    let answer = |point: &Vec<f64>| {
        let mut values = vec![0.0; problem.objectives()];
        let violation = problem.evaluate(point, &mut values);
        values.push(violation);
        values
    };
    let sample = answer(
        &bounds
            .iter()
            .map(|it| 0.7 * it.lower + 0.3 * it.upper)
            .collect(),
    );
    let mut name = DefaultHasher::new();
    format!("{SCRIPT}{task}{sample:?}").hash(&mut name);
    fs::create_dir_all(cache)?;
    let cache = cache.join(format!("{:016x}.json", name.finish()));
    if let Ok(text) = fs::read(&cache) {
        return Ok(serde_json::from_slice(&text)?);
    }
    let mut child = Command::new(python)
        .args(["-c", SCRIPT])
        .env("OMP_NUM_THREADS", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut input = child.stdin.take().expect("it is piped");
    let output = BufReader::new(child.stdout.take().expect("it is piped"));
    let mut send = |value: serde_json::Value| input.write_all(format!("{value}\n").as_bytes());
    send(task)?;
    for line in output.lines() {
        match serde_json::from_str(&line?)? {
            Message::Points(points) => send(json!(points.iter().map(answer).collect::<Front>()))?,
            Message::Front(front) => {
                child.wait()?;
                fs::write(cache, json!(front).to_string())?;
                return Ok(front);
            }
        }
    }
    let status = child.wait()?;
    Err(std::io::Error::other(format!("pymoo ended with {status}")))
}
