//! The options that every command takes.

use std::time::Duration;

use treeshape_tree::Budget;

use crate::memory;

/// However little seems to be free, small files get their answers.
const LEAST_DEFAULT: u64 = 16 << 20;

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Options {
    /// Print one JSON object a line
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Use this many threads [default: one per core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// Answer unknown after this much time on a file
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
    /// Answer unknown rather than use more memory, as in 300M [default: 4G, or 3/4 of what is free]
    #[arg(long, global = true, value_name = "SIZE", value_parser = bytes)]
    pub(crate) memory: Option<u64>,
    /// The encoding of the files, as in euc-jp or latin1 [default: UTF-8 or UTF-16]
    #[arg(long, global = true, value_name = "NAME")]
    pub(crate) encoding: Option<String>,
    /// Show each phase and its time on standard error; twice for more detail
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub(crate) verbose: u8,
}

impl Options {
    /// The bytes of memory that the process may use.
    pub(crate) fn memory_limit(&self) -> u64 {
        let free = || memory::free().map_or(u64::MAX, |free| (free / 4 * 3).max(LEAST_DEFAULT));
        let fitting = || Budget::default().memory().min(free());
        Budget::default().with_memory(self.memory.unwrap_or_else(fitting)).memory()
    }
}

/// Whether the environment leaves the shortcuts on. A slip must not pass for a test without them.
pub(crate) fn takes_shortcuts() -> Result<bool, String> {
    let Some(value) = std::env::var_os("TREESHAPE_SHORTCUTS") else { return Ok(true) };
    match value.to_str() {
        Some("on" | "") => Ok(true),
        Some("off") => Ok(false),
        _ => {
            Err(format!("TREESHAPE_SHORTCUTS is `{}`, but must be `on` or `off`", value.display()))
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds, such as 2.5")
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    const LEAST: f64 = (1 << 20) as f64;
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == unit);
    let size = power.zip(number.trim().parse::<f64>().ok());
    let size = size.map(|(power, number)| number * 1024f64.powi(power as i32));
    let size = size.filter(|&size| size >= LEAST).map(|size| size as u64);
    size.ok_or("expected a size of at least 1M, such as 300M or 1.5G")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_binary_units() {
        for (text, size) in [("300M", 300 << 20), ("1.5g", 3 << 29), ("2 GiB", 2 << 30)] {
            assert_eq!(bytes(text), Ok(size));
        }
        assert_eq!(bytes("2097152"), bytes("2048kB"));
        for wrong in ["", "M", "300", "-1G", "3X", "1MM", "NaN"] {
            assert!(bytes(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn times_are_positive_and_finite() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(seconds("2s"), Ok(Duration::from_secs(2)));
        for wrong in ["", "0", "-1", "inf", "NaN", "1e99", "1m"] {
            assert!(seconds(wrong).is_err(), "{wrong}");
        }
    }
}
