//! Seeded damage to entries and rulebooks: each is read or refused, and nothing panics.

use fastrand::Rng;
use jiff::Timestamp;
use rendezvous_client_core::{
    projection::assess,
    record::Record,
    rulebook::{MIND31_FILES, Rulebook, Rules},
    scripts::{Brief, garble, invent},
};

use crate::story::{BERLIN, rules};

const SPLINTERS: [&str; 16] = [
    "",
    "9",
    "99999999999999999999",
    "-",
    ".",
    ",",
    ":",
    "ä",
    "😀",
    "\"",
    "(",
    " not ",
    "..",
    "$",
    "\\u0000",
    "null",
];

/// Replaces up to three characters at a random place.
fn damaged(rng: &mut Rng, text: &str) -> String {
    let start = text.floor_char_boundary(rng.usize(..=text.len()));
    let end = text.floor_char_boundary(start + rng.usize(..4));
    [&text[..start], SPLINTERS[rng.usize(..SPLINTERS.len())], &text[end..]].concat()
}

fn some_entries(rng: &mut Rng) -> Vec<(String, String)> {
    let script = invent(rng, &Brief::two_crews(Timestamp::from_second(1_780_000_000).unwrap(), 0));
    garble(rng, rules("base"), &script, 20)
}

#[test]
fn a_damaged_entry_is_either_read_or_reported() {
    let (mut read, mut reported) = (0, 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let entries: Vec<_> = some_entries(rng)
            .iter()
            .enumerate()
            .map(|(id, (_, json))| (id.to_string(), damaged(rng, json)))
            .collect();
        let record = Record::from_entries(entries.clone());
        assert_eq!(record.entries().len() + record.unreadable().len(), entries.len(), "seed {seed}");
        for unit in assess(rules("base"), &record, &record.units()).units {
            assert!(
                unit.findings.iter().all(|finding| !finding.message.contains(char::is_control)),
                "seed {seed}"
            );
        }
        (read, reported) = (read + record.entries().len(), reported + record.unreadable().len());
    }
    assert!(read > 5000 && reported > 5000, "{read} read, {reported} reported");
}

#[test]
fn a_damaged_rulebook_is_refused_or_can_be_applied() {
    let (mut applied, mut refused) = (0, 0);
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let victim = rng.usize(..MIND31_FILES.len());
        let text = damaged(rng, MIND31_FILES[victim].1);
        let mut files = MIND31_FILES;
        files[victim].1 = &text;
        let Ok(rulebook) = Rulebook::parse(&files) else {
            refused += 1;
            continue;
        };
        let record = Record::from_entries(some_entries(rng));
        for profile in &rulebook.profiles {
            let rules = Rules { rulebook: &rulebook, profile, time_zone: &BERLIN };
            assert!(assess(rules, &record, &record.units()).units.len() >= 2, "seed {seed}");
        }
        applied += 1;
    }
    assert!(applied > 40 && refused > 40, "{applied} applied, {refused} refused");
}
