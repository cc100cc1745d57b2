//! What this machine is, and what is installed on it.

mod cores;
mod steal;

use std::path::{Path, PathBuf};
use std::{env, fs};

use femoea_analysis::parallel::results::Host;
use rustix::fs::{Access, access};

pub(crate) use cores::{threads_per_core, usable_cores};
pub(crate) use steal::Ticks;

pub(crate) fn describe() -> Host {
    let mut host = Host::default();
    let cpuinfo = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    host.processor = processor(&cpuinfo).unwrap_or_else(|| "unknown processor".to_owned());
    host.system = format!("{} {}", env::consts::OS, env::consts::ARCH);
    host.cores = usable_cores();
    host
}

fn processor(cpuinfo: &str) -> Option<String> {
    let field = |name: &str| {
        let mut fields = cpuinfo.lines().filter_map(|line| line.split_once(':'));
        let (_, value) = fields.find(|(key, _)| key.trim() == name)?;
        Some(value.trim().to_owned())
    };
    // Arm kernels give numbers and no name.
    let arm = || {
        let (maker, part) = (field("CPU implementer")?, field("CPU part")?);
        Some(format!("Arm implementer {maker}, part {part}"))
    };
    field("model name").or_else(|| field("cpu")).or_else(arm)
}

/// The executable that a shell would start for a bare name.
pub(crate) fn find_program(name: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?)
        .filter_map(|folder| std::path::absolute(folder.join(name)).ok())
        .find(|path| is_executable(path))
}

/// Finds a bare name on the PATH, and anything with a slash from `base`.
///
/// Links are not followed: a virtual environment's `python` works only under its own name.
pub(crate) fn resolve_program(name: &str, base: &Path) -> anyhow::Result<PathBuf> {
    if !name.contains('/') {
        let hint = match base.join(name).is_file() {
            true => format!("; write `./{name}` for the file beside the experiment"),
            false => String::new(),
        };
        return find_program(name)
            .ok_or_else(|| anyhow::anyhow!("`{name}` is not on the PATH{hint}"));
    }
    let path = std::path::absolute(base.join(name))?;
    anyhow::ensure!(path.exists(), "{} does not exist", path.display());
    anyhow::ensure!(
        is_executable(&path),
        "{} is not an executable file; `chmod +x` it, or put its interpreter first",
        path.display()
    );
    Ok(path)
}

pub(crate) fn is_executable(path: &Path) -> bool {
    path.is_file() && access(path, Access::EXEC_OK).is_ok()
}

/// A path for a job file or a command line, both of which are text.
pub(crate) fn path_text(path: &Path) -> anyhow::Result<String> {
    match path.to_str() {
        Some(text) => Ok(text.to_owned()),
        None => anyhow::bail!("the path {} is not valid UTF-8; rename it", path.display()),
    }
}

#[cfg(test)]
mod tests {
    use super::processor;

    #[test]
    fn the_processor_is_named_on_x86_and_on_arm() {
        let x86 = "cpu family\t: 6\nmodel name\t: Xeon E5-2650 0 @ 2.00GHz\n";
        assert_eq!(processor(x86).unwrap(), "Xeon E5-2650 0 @ 2.00GHz");
        let arm = "CPU implementer\t: 0x41\nCPU part\t: 0xd0c\n";
        assert_eq!(processor(arm).unwrap(), "Arm implementer 0x41, part 0xd0c");
    }
}
