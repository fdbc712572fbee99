//! What the crews set out to write.

use std::{collections::BTreeMap, sync::LazyLock};

use fastrand::Rng;
use rendezvous_client_core::{
    UnitId,
    scripts::{Script, Step},
};
use rendezvous_tests::missions::{NAMES, expected_export, script};
use serde_json::{Map, Value};

pub const UNITS: [&str; 3] = ["rtw-1", "rtw-2", "nef-1"];
/// A shared field that is exported, with codes that make no other field necessary.
pub const DISPUTED_PATH: &str = "patient/Einsatzort";
pub const DISPUTED_CODES: [&str; 3] = ["01", "03", "06"];

pub struct Plan {
    pub units: Vec<UnitId>,
    pub writes: Vec<(UnitId, Map<String, Value>)>,
    /// What each path must say in the end, and who writes that.
    pub outcome: BTreeMap<String, (UnitId, Value)>,
    /// Known for the fixture missions. Without it, units may come late and the outcome may change.
    pub export: Option<&'static str>,
}

impl Plan {
    /// Mostly a short mission, because the failures and not the medicine are under test.
    pub fn draw(rng: &mut Rng) -> Self {
        static FIXTURES: LazyLock<[(Script, String); 5]> =
            LazyLock::new(|| NAMES.map(|name| (script(name), expected_export(name))));
        if rng.u8(..60) == 0 {
            let (script, export) = &FIXTURES[rng.usize(..FIXTURES.len())];
            return Self::of(script.clone(), Some(export));
        }
        let false_alarm = serde_json::to_string(&FIXTURES[0].0).unwrap();
        let mut together = Script { about: String::new(), units: Vec::new(), steps: Vec::new() };
        for (index, unit) in UNITS.iter().enumerate().take(if rng.u8(..6) == 0 { 3 } else { 2 }) {
            let own = false_alarm.replace("rtw-1", unit).replace("26080207", &format!("2608020{index}"));
            let Script { units, steps, .. } = serde_json::from_str(&own).unwrap();
            together.units.extend(units);
            together.steps.extend(steps);
        }
        Self::of(together, None)
    }

    fn of(Script { units, steps, .. }: Script, export: Option<&'static str>) -> Self {
        let (mut writes, mut outcome) = (Vec::new(), BTreeMap::new());
        for step in steps {
            if let Step::Write { unit, write } = step {
                outcome
                    .extend(write.iter().map(|(path, value)| (path.clone(), (unit.clone(), value.clone()))));
                writes.push((unit, write));
            }
        }
        Self { units, writes, outcome, export }
    }
}
