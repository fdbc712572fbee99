//! How much a virtual machine's host disturbs a measurement.

use anyhow::{Context, Result, bail};

/// Ticks of all cores since the machine started.
pub struct Ticks {
    worked: u64,
    /// A core had work, but the host ran something else.
    stolen: u64,
}

impl Ticks {
    pub fn now() -> Result<Self> {
        let stat = std::fs::read_to_string("/proc/stat").context("the benchmark needs Linux's /proc")?;
        let ticks: Vec<u64> = stat.split_whitespace().skip(1).map_while(|word| word.parse().ok()).collect();
        let [user, nice, system, _idle, _waiting, irq, soft_irq, stolen, ..] = ticks[..] else {
            bail!("/proc/stat does not begin with the cores' times");
        };
        Ok(Self { worked: user + nice + system + irq + soft_irq, stolen })
    }

    pub fn percent_stolen_since(&self, earlier: &Self) -> f64 {
        let (worked, stolen) = (self.worked - earlier.worked, self.stolen - earlier.stolen);
        100.0 * stolen as f64 / (worked + stolen).max(1) as f64
    }
}
