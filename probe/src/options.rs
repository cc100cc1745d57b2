//! What a probe records beyond timers.

use serde::{Deserialize, Serialize};

/// Where event counts come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Counters {
    /// No event is counted.
    #[default]
    Off,
    /// The kernel's hardware and software events. One that cannot be had is recorded as missing.
    Hardware,
    /// The program runs under valgrind's cache simulator, which the probe tells about regions.
    Simulated,
}

impl std::str::FromStr for Counters {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "off" => Ok(Self::Off),
            "hardware" => Ok(Self::Hardware),
            "simulated" => Ok(Self::Simulated),
            _ => Err("use off, hardware or simulated".to_owned()),
        }
    }
}

/// A probe's settings. The default records timers, messages and memory.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    /// Where event counts come from.
    pub counters: Counters,
    /// Whether to keep a trace.
    pub trace: bool,
    /// The most steps that a rank's trace holds. Later ones are counted and dropped.
    pub trace_limit: usize,
    /// The size of the largest simulated cache, which a new probe empties.
    pub simulated_cache_bytes: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            counters: Counters::Off,
            trace: false,
            trace_limit: 1 << 20,
            simulated_cache_bytes: 20 << 20,
        }
    }
}

impl Options {
    /// The environment variable in which a launcher passes options, as JSON.
    pub const VARIABLE: &str = "FEMOEA_PROBE";

    /// The options that the launcher asked for; without any, a trace and hardware counters.
    ///
    /// Measurement never stops the program, so an unreadable value gets a warning on stderr.
    pub fn from_environment() -> Self {
        let everything = Self {
            counters: Counters::Hardware,
            trace: true,
            ..Self::default()
        };
        let Ok(text) = std::env::var(Self::VARIABLE) else {
            return everything;
        };
        serde_json::from_str(&text).unwrap_or_else(|error| {
            eprintln!("warning: ignoring {}={text}: {error}", Self::VARIABLE);
            everything
        })
    }

    /// The value of [`Self::VARIABLE`] that asks for these options.
    pub fn to_environment(&self) -> String {
        serde_json::to_string(self).expect("options are plain data")
    }
}
