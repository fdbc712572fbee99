//! How much time has surely passed, whatever the machine's clock shows.
//!
//! Nothing irreversible may follow from a clock that jumps. So the store keeps a steady time, which follows
//! the clock in small steps, and otherwise only advances while a node runs.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Result, Tx, installation::Note};

/// A step up to this is believed, as after a restart. Whatever deletes by age waits this much longer.
const TOLERANCE: SignedDuration = SignedDuration::from_hours(24);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Clock {
    pub steady: Timestamp,
    /// What the machine's clock showed then.
    pub shown: Timestamp,
    /// How often the operator has vouched for the machine's clock.
    pub confirmations: u32,
    /// In steady time.
    jumped_at: Option<Timestamp>,
    slow_spells: Vec<SlowSpell>,
}

/// What the clock showed while it was behind. A row with such a time may be as young as `ended`.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct SlowSpell {
    from: Timestamp,
    until: Timestamp,
    ended: Timestamp,
}

impl SlowSpell {
    fn has(&self, shown: Timestamp) -> bool {
        (self.from..=self.until).contains(&shown)
    }
}

fn agree(one: Timestamp, other: Timestamp) -> bool {
    one.duration_since(other).abs() <= TOLERANCE
}

impl Clock {
    pub fn starting_at(now: Timestamp) -> Self {
        Self { steady: now, shown: now, confirmations: 0, jumped_at: None, slow_spells: Vec::new() }
    }

    /// `counted` is the steady time by now. Answers whether the machine's clock has jumped.
    pub fn advance(&mut self, counted: Timestamp, shown: Timestamp) -> bool {
        let has_jumped = !agree(shown, counted + self.ahead());
        (self.steady, self.shown) = (if agree(shown, counted) { shown } else { counted }, shown);
        if has_jumped {
            self.jumped_at = Some(self.steady);
        }
        if shown < self.steady {
            let (from, until, ended) = (shown - TOLERANCE, shown + TOLERANCE, self.steady);
            match self.slow_spells.iter_mut().find(|spell| spell.has(shown)) {
                Some(spell) => (spell.until, spell.ended) = (spell.until.max(until), ended),
                None => self.slow_spells.push(SlowSpell { from, until, ended }),
            }
        }
        has_jumped
    }

    /// The operator says that the machine's clock is right.
    pub fn confirm(&mut self, now: Timestamp) {
        (self.steady, self.shown, self.jumped_at) = (now, now, None);
        self.confirmations += 1;
        self.slow_spells.iter_mut().for_each(|spell| spell.ended = spell.ended.min(now));
    }

    /// How far the machine's clock is ahead of the steady time.
    pub fn ahead(&self) -> SignedDuration {
        self.shown.duration_since(self.steady)
    }

    /// `now`, unless the clock has jumped to get there.
    pub fn believed(&self, now: Timestamp) -> Timestamp {
        if agree(now, self.steady) { now } else { self.steady }
    }

    /// What really happened before this is surely older than `age`.
    pub fn cutoff(&self, now: Timestamp, age: SignedDuration) -> Timestamp {
        now.min(self.believed(now)) - TOLERANCE - age
    }

    /// Whether what bears this time really happened before `cutoff`.
    pub fn is_before(&self, stamp: Timestamp, cutoff: Timestamp) -> bool {
        stamp < cutoff && self.slow_spells.iter().all(|spell| !spell.has(stamp) || spell.ended < cutoff)
    }

    /// For deleting without a look at each row: whatever bears an earlier time is surely older than `age`.
    pub fn cutoff_for_all(&self, now: Timestamp, age: SignedDuration) -> Timestamp {
        let cutoff = self.cutoff(now, age);
        let recent = self.slow_spells.iter().filter(|spell| spell.ended >= cutoff);
        recent.map(|spell| spell.from).fold(cutoff, Timestamp::min)
    }

    /// Whether the machine's clock has gone without a jump for this long.
    pub fn is_calm_for(&self, now: Timestamp, span: SignedDuration) -> bool {
        agree(now, self.shown) && self.jumped_at.is_none_or(|at| self.steady.duration_since(at) >= span)
    }
}

impl Tx<'_> {
    /// A store that no server keeps the time of has only `now` to go by.
    pub(crate) fn clock(&mut self, now: Timestamp) -> Result<Clock> {
        Ok(self.note(Note::Clock)?.unwrap_or_else(|| Clock::starting_at(now)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(count: i64) -> SignedDuration {
        SignedDuration::from_hours(24 * count)
    }

    /// The clock is set wrong and right again at random, over years in which rows are written daily.
    #[test]
    fn nothing_counts_as_older_than_it_is_and_all_does_in_the_end() {
        let period = days(30);
        for seed in 0..50 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut real = Timestamp::UNIX_EPOCH + days(20_000);
            let (mut clock, mut error, mut rows) = (Clock::starting_at(real), days(0), Vec::new());
            for day in 0..200 {
                real += days(1);
                if day >= 160 || random.u8(..10) == 0 {
                    let wrong =
                        [random.i64(3..4000), -random.i64(3..4000), random.i64(3..9), -random.i64(3..9)];
                    error = days(if day >= 160 || random.bool() { 0 } else { wrong[random.usize(..4)] });
                }
                clock.advance(clock.steady + days(1), real + error);
                rows.push((real + error, real));
                let now = real + error;
                let (cutoff, for_all) = (clock.cutoff(now, period), clock.cutoff_for_all(now, period));
                for (stamp, written) in &rows {
                    let is_deleted = clock.is_before(*stamp, cutoff) || *stamp < for_all;
                    assert!(!is_deleted || real.duration_since(*written) > period, "seed {seed}, day {day}");
                }
            }
            let cutoff = clock.cutoff(real, period);
            let mut old = rows.iter().filter(|(stamp, written)| stamp <= written).take(100);
            assert!(
                old.all(|(stamp, written)| *written > real - days(40) || clock.is_before(*stamp, cutoff))
            );
        }
    }

    #[test]
    fn a_short_stop_is_believed_and_a_long_one_once_it_is_confirmed() {
        let start = Timestamp::UNIX_EPOCH + days(20_000);
        let (mut clock, evening) = (Clock::starting_at(start), start + SignedDuration::from_hours(9));
        assert!(!clock.advance(start, evening));
        assert_eq!(clock.steady, evening);

        let later = evening + days(14);
        assert!(!clock.is_calm_for(later, days(0)), "before any node has noticed");
        assert!(clock.advance(evening, later));
        assert!(!clock.advance(evening + days(1), later + days(1)), "it has jumped only once");
        assert_eq!((clock.ahead(), clock.believed(later + days(1))), (days(14), evening + days(1)));
        assert!(clock.is_calm_for(later + days(1), days(1)) && !clock.is_calm_for(later + days(1), days(2)));

        clock.confirm(later + days(1));
        assert_eq!(clock.cutoff(later + days(1), days(0)), later);
    }
}
