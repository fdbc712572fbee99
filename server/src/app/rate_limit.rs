use std::{
    collections::HashMap,
    time::{Duration, Instant},
};

use parking_lot::Mutex;

use crate::problem::{RATE_LIMITED, Result};

/// A caller may run this far ahead of its rate.
const BURST: Duration = Duration::from_secs(10);

/// Limits each key to a number of requests a second, on this node.
pub struct RateLimiter {
    per_second: u32,
    /// Until when each key has used up its allowance.
    spent: Mutex<HashMap<String, Instant>>,
}

impl RateLimiter {
    pub fn new(per_second: u32) -> Self {
        Self { per_second: per_second.max(1), spent: Mutex::default() }
    }

    pub fn admit(&self, key: &str) -> Result<()> {
        let now = Instant::now();
        let mut spent = self.spent.lock();
        if spent.len() == spent.capacity() {
            spent.retain(|_, until| *until > now);
        }
        let until = spent.entry(key.to_owned()).or_insert(now);
        if *until > now + BURST {
            return Err(RATE_LIMITED
                .because(format!("more than {} requests a second", self.per_second))
                .retry_after(1));
        }
        *until = now.max(*until) + Duration::from_secs(1) / self.per_second;
        Ok(())
    }
}
