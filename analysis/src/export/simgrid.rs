//! Time-independent traces and a platform, for SimGrid's `smpirun -replay`.

use std::path::Path;

use femoea_probe::{Action, Trace};

use super::{Error, write};
use crate::trace::Machine;
use crate::trace::program::Program;

/// Writes a trace for each rank, their `list`, and `machine` as `platform.xml` and `hosts`.
pub fn simgrid(trace: &Trace, machine: &Machine, out: &Path) -> Result<(), Error> {
    let program = Program::new(trace)?;
    program.ensure_replayable()?;
    let (mut list, mut hosts) = (String::new(), String::new());
    for rank in 0..program.ranks.len() {
        let name = format!("rank-{rank}.txt");
        write(&out.join(&name), &actions(&program, rank))?;
        list += &format!("{name}\n");
        hosts += &format!("node-{}\n", machine.node_of(rank));
    }
    write(&out.join("list"), &list)?;
    write(&out.join("hosts"), &hosts)?;
    write(
        &out.join("platform.xml"),
        &platform(machine, program.ranks.len()),
    )
}

/// Hosts do a flop a nanosecond, so computing is given in nanoseconds.
fn actions(program: &Program, rank: usize) -> String {
    let mut text = format!("{rank} init\n");
    let mut computing_ns = 0.0;
    let mut act = |computing_ns: f64, action: &str| {
        if computing_ns > 0.0 {
            text += &format!("{rank} compute {computing_ns}\n");
        }
        text += &format!("{rank} {action}\n");
    };
    for operation in &program.operations[program.ranks[rank].clone()] {
        computing_ns += operation.cpu_ns;
        let action = match operation.action {
            Action::Send { peer, bytes } => format!("send {peer} 0 {bytes}"),
            Action::Receive { peer, bytes } => format!("recv {peer} 0 {bytes}"),
            Action::Collective { .. } => format!(
                "allreduce {} 0",
                program.collectives[operation.partner].largest_bytes.max(1)
            ),
            Action::Enter { .. } | Action::Exit | Action::Other => continue,
        };
        act(std::mem::take(&mut computing_ns), &action);
    }
    act(computing_ns, "finalize");
    text
}

/// A cluster whose links are never shared (`FATPIPE`). A message between nodes crosses two.
fn platform(machine: &Machine, ranks: usize) -> String {
    let Machine {
        within_node,
        between_nodes,
        synchronous_bytes,
        ..
    } = machine;
    format!(
        r#"<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <config>
    <prop id="network/model" value="CM02"/>
    <prop id="network/crosstraffic" value="0"/>
    <prop id="network/TCP-gamma" value="0"/>
    <prop id="smpi/send-is-detached-thresh" value="{threshold}"/>
    <prop id="smpi/allreduce" value="rdb"/>
  </config>
  <cluster id="machine" prefix="node-" suffix="" radical="0-{last_node}" speed="1Gf" core="{cores}"
           bw="{bandwidth}GBps" lat="{half_latency}us" sharing_policy="FATPIPE"
           loopback_bw="{local_bandwidth}GBps" loopback_lat="{local_latency}us"/>
</platform>
"#,
        threshold = synchronous_bytes.min(&(i32::MAX as u64)),
        last_node = machine.node_of(ranks.saturating_sub(1)),
        cores = machine.cores_per_node.unwrap_or(ranks).min(ranks),
        bandwidth = between_nodes.bandwidth_gb_s,
        half_latency = between_nodes.latency_us / 2.0,
        local_bandwidth = within_node.bandwidth_gb_s,
        local_latency = within_node.latency_us,
    )
}
