//! Plays mission scripts through a real server, with the native client.

use std::{collections::BTreeMap, fs};

use rendezvous_client_core::{
    DocumentId, JoinCode, UnitId,
    client::{Device, new_join_code},
    scripts::{Script, Step},
};
use serde_json::{Value, json};

use crate::{Server, repository};

/// The scripts in `tests/fixtures/missions`, each with the export that it must give.
pub const NAMES: [&str; 5] = ["false-alarm", "new-year", "polytrauma", "resuscitation", "stemi"];

fn fixture(file: &str) -> String {
    fs::read_to_string(repository().join("tests/fixtures/missions").join(file)).unwrap()
}

pub fn script(name: &str) -> Script {
    serde_json::from_str(&fixture(&format!("{name}.json"))).unwrap()
}

pub fn expected_export(name: &str) -> String {
    fixture(&format!("{name}.xml"))
}

/// One tag to a line and no white space between elements, so that exports can be compared.
pub fn normalized(xml: &str) -> String {
    let pieces = xml.split_inclusive('>').map(|piece| match piece.trim_start() {
        tag if tag.starts_with('<') || tag.is_empty() => format!("\n{tag}"),
        _ => piece.to_owned(),
    });
    pieces.collect::<String>().trim().to_owned()
}

/// One patient, and a device for each of the demo's units that treats them.
pub struct Mission {
    pub code: JoinCode,
    pub record: DocumentId,
    crews: BTreeMap<UnitId, Crew>,
}

struct Crew {
    device: Device,
    staff: String,
}

impl Mission {
    /// Nothing reaches the server until a unit syncs.
    pub fn start(server: &Server, units: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let (code, access) = (new_join_code(), server.access());
        let crew = |unit: &str| {
            let mut device = server.device(unit);
            device.open(&code);
            (unit.parse().unwrap(), Crew { device, staff: access.units[unit].staff.clone() })
        };
        let crews = units.into_iter().map(|unit| crew(unit.as_ref())).collect();
        Self { record: code.document_id(), code, crews }
    }

    /// Plays the script until all agree. Nobody has signed yet.
    pub async fn played(server: &Server, script: &Script) -> Self {
        let mut mission = Self::start(server, &script.units);
        mission.play(&script.steps).await;
        mission.converge().await;
        mission
    }

    /// Plays the script, and lets every unit sign.
    pub async fn finalized(server: &Server, script: &Script) -> Self {
        let mission = Self::played(server, script).await;
        for unit in mission.crews.keys() {
            mission.sign(unit.as_str()).await;
        }
        mission
    }

    pub async fn play(&mut self, steps: &[Step]) {
        for step in steps {
            match step {
                Step::Write { unit, write } => self.write(unit.as_str(), json!(write)),
                Step::Sync { sync } => {
                    self.sync(sync.as_str()).await;
                    self.device(sync.as_str()).disconnect();
                }
                Step::Conflicts { conflicts } => {
                    let mut expected = conflicts.clone();
                    expected.sort();
                    assert_eq!(self.status().await["conflicts"], json!(expected));
                }
            }
        }
    }

    pub fn device(&mut self, unit: &str) -> &mut Device {
        &mut self.crews.get_mut(unit).unwrap().device
    }

    /// `values` is an object of paths. Nothing is sent.
    pub fn write(&mut self, unit: &str, values: Value) {
        let Crew { device, staff } = self.crews.get_mut(unit).unwrap();
        device
            .write(self.record, (&unit.parse().unwrap(), staff), values.as_object().unwrap().clone())
            .unwrap();
    }

    /// The unit stays connected.
    pub async fn sync(&mut self, unit: &str) {
        self.device(unit).sync().await.unwrap();
    }

    /// Every unit syncs until all have the same.
    pub async fn converge(&mut self) {
        for _ in 0..2 {
            for crew in self.crews.values_mut() {
                // A new connection hears of everything, even if another node stored it a moment ago.
                crew.device.disconnect();
                crew.device.sync().await.unwrap();
            }
        }
    }

    /// Signs what the unit's device holds.
    pub async fn sign(&self, unit: &str) {
        let Crew { device, staff } = &self.crews[unit];
        device.api.sign(self.record, &device.heads(self.record).unwrap(), staff).await.unwrap();
    }

    /// As the first unit that is a member sees it.
    pub async fn status(&self) -> Value {
        let mut refusals = Vec::new();
        for crew in self.crews.values() {
            match crew.device.api.status(self.record).await {
                Ok(status) => return status,
                Err(error) => refusals.push(error),
            }
        }
        panic!("no unit can see the record: {refusals:?}");
    }

    pub async fn export(&self) -> String {
        self.crews.values().next().unwrap().device.api.export(self.record).await.unwrap()
    }
}
