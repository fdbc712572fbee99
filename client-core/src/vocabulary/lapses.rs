//! Which answers have lost their reason, by `lapses.toml`.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::{Lapse, Vocabulary};
use crate::record::{Event, Record, calendar::read_instant, texts_of};

/// Reasons that are no stored fact.
pub(super) const WORKED_OUT: [&str; 3] = ["injured", "resuscitated", "onset-over-24h"];
const DAY: i64 = 24 * 3_600_000;

/// The paths whose values stay in the history, and reach no reader and no export.
#[derive(Debug, Default)]
pub struct Lapsed(BTreeSet<String>);

/// What a reason says for one unit.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    Holds,
    Gone,
    Open,
}

impl Lapsed {
    pub fn of(record: &Record) -> Self {
        let (vocabulary, mut lapsed) = (Vocabulary::shipped(), Self::default());
        let units: Vec<String> = record.units().iter().map(ToString::to_string).collect();
        for lapse in &vocabulary.lapses {
            for name in &lapse.facts {
                let own = units.iter().flat_map(|unit| {
                    ["unit", "dispatch"]
                        .map(|scope| (format!("{scope}/{unit}/{name}"), std::slice::from_ref(unit)))
                });
                for (path, units) in own.chain([(format!("patient/{name}"), &units[..])]) {
                    let Some(value) = record.value(&path) else { continue };
                    let is_meant = lapse.values.is_empty()
                        || texts_of(value).iter().any(|text| lapse.values.contains(text));
                    if is_meant && lapsed.applies(record, lapse, units) {
                        lapsed.0.insert(path);
                    }
                }
            }
        }
        for (fact, site) in vocabulary.facts.iter().filter_map(|fact| Some((fact, fact.site.as_ref()?))) {
            let path = format!("patient/{}", fact.name);
            let Some(severity) = record.text(&path) else { continue };
            if !is_ticked(record, &format!("patient/Diagnose/{}-{severity}", site.of)) {
                lapsed.0.insert(path);
            }
        }
        lapsed
    }

    pub fn has(&self, path: &str) -> bool {
        self.0.contains(path)
    }

    fn applies(&self, record: &Record, lapse: &Lapse, units: &[String]) -> bool {
        // A record without units still has the patient's facts.
        let nobody = [String::new()];
        let units = if units.is_empty() { &nobody } else { units };
        if let Some(name) = &lapse.with {
            return units.iter().flat_map(|unit| paths_for(unit, name)).any(|path| self.has(&path));
        }
        if lapse.unless.as_ref().is_some_and(|name| worked_out(record, name) == Some(Reason::Holds)) {
            return false;
        }
        let name = lapse.reason.as_deref().unwrap_or_default();
        if let Some(reason) = worked_out(record, name) {
            return reason == Reason::Gone;
        }
        let fits = |value: &Json| texts_of(value).iter().any(|text| lapse.among.contains(text));
        let reason_of = |unit: &String| {
            for path in paths_for(unit, name) {
                let current = record.current(&path);
                // One side of a dispute may still be the reason.
                if !self.has(&path) && current.iter().any(|entry| !texts_of(&entry.value).is_empty()) {
                    let holds = record.is_disputed(&path) || fits(&current[0].value);
                    return if holds { Reason::Holds } else { Reason::Gone };
                }
            }
            if lapse.needed || lapse.once { Reason::Gone } else { Reason::Open }
        };
        let mut paths = units.iter().flat_map(|unit| paths_for(unit, name));
        units.iter().all(|unit| reason_of(unit) == Reason::Gone)
            && (!lapse.once || paths.any(|path| record.history(&path).iter().any(|entry| fits(&entry.value))))
    }
}

fn paths_for(unit: &str, name: &str) -> [String; 3] {
    [format!("unit/{unit}/{name}"), format!("patient/{name}"), format!("dispatch/{unit}/{name}")]
}

/// A disputed tick counts.
fn is_ticked(record: &Record, path: &str) -> bool {
    record.current(path).iter().any(|entry| entry.value == Json::Bool(true))
}

fn worked_out(record: &Record, name: &str) -> Option<Reason> {
    let reason = |holds, held| match (holds, held) {
        (true, _) => Reason::Holds,
        (false, true) => Reason::Gone,
        (false, false) => Reason::Open,
    };
    let is_step = |value: &Json| value["kind"] == "cpr" && Event::read(value).is_some();
    Some(match name {
        "injured" => {
            let is_injury = |path: &&str| {
                Vocabulary::shipped().injuries.iter().any(|term| path["patient/Diagnose/".len()..] == **term)
            };
            let injuries: Vec<_> = record.paths("patient/Diagnose/").filter(is_injury).collect();
            reason(injuries.iter().any(|path| is_ticked(record, path)), !injuries.is_empty())
        }
        "resuscitated" => {
            let steps: Vec<_> = record.entries().iter().filter(|entry| is_step(&entry.value)).collect();
            let stands = |path: &str| record.current(path).iter().any(|entry| is_step(&entry.value));
            let stated = record.text("patient/Reanimationssituation");
            reason(
                stated == Some("01") || steps.iter().any(|entry| stands(&entry.path)),
                stated.is_some() || !steps.is_empty(),
            )
        }
        "onset-over-24h" => {
            let onset = record.text("patient/Symptombeginn").and_then(read_instant);
            let apart = onset.zip(record.began()).map(|(onset, began)| began - onset.as_millisecond());
            reason(apart.is_some_and(|apart| apart > DAY), false)
        }
        _ => return None,
    })
}
