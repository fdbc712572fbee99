//! A crew with its tablet, and the stories that several tests begin with.

use rendezvous_client_core::{
    DocumentId, JoinCode,
    client::{Device, new_entry_id, new_join_code},
    record::Record,
};
use rendezvous_tests::{
    Answer, Client, Server,
    missions::{expected_export, normalized, script},
};
use serde_json::{Value, json};

pub struct Crew {
    pub unit: &'static str,
    pub device: Device,
    pub http: Client,
    pub code: JoinCode,
    /// The document that it writes to.
    pub id: DocumentId,
    documents: Vec<DocumentId>,
}

impl Crew {
    pub fn open(server: &Server, unit: &'static str, code: &JoinCode) -> Self {
        let mut device = server.device(unit);
        let id = device.open(code);
        Self { unit, device, http: server.client(unit), code: code.clone(), id, documents: vec![id] }
    }

    pub fn start(server: &Server, unit: &'static str) -> Self {
        Self::open(server, unit, &new_join_code())
    }

    pub fn move_to(&mut self, server: &Server) {
        self.device.disconnect();
        (self.device.api, self.http) = (server.api(self.unit), server.client(self.unit));
    }

    pub fn record(&self) -> Record {
        let entries = self.documents.iter().flat_map(|id| self.device.replica(*id).unwrap().entries());
        Record::from_entries(entries.map(|(id, json)| (id, json.unwrap_or_default())))
    }

    /// Answers the entry's id.
    pub fn write(&mut self, path: &str, value: Value) -> String {
        let entry =
            self.record().entry(path, value, &self.unit.parse().unwrap(), "s-1", jiff::Timestamp::now());
        let id = new_entry_id().to_string();
        self.device.write_raw(self.id, &[(&id, &entry.to_json())]).unwrap();
        id
    }

    /// Writes what this unit writes in a mission of the fixtures.
    pub fn document(&mut self, mission: &str) {
        let entries = script(mission).entries(jiff::Timestamp::now(), new_entry_id);
        for own in entries.iter().filter(|stored| stored.entry.unit.as_str() == self.unit) {
            self.device.write_raw(self.id, &[(own.id.as_str(), &own.entry.to_json())]).unwrap();
        }
    }

    /// On a new connection, and with every document of the record.
    pub async fn sync(&mut self) {
        self.device.disconnect();
        self.device.sync().await.unwrap();
        self.documents = serde_json::from_value(self.status().await["documents"].clone()).unwrap();
        self.documents.iter().for_each(|id| self.device.follow(*id));
        self.device.sync().await.unwrap();
    }

    pub fn heads(&self) -> Vec<String> {
        self.documents
            .iter()
            .flat_map(|id| self.device.heads(*id).unwrap())
            .map(|head| head.to_string())
            .collect()
    }

    pub fn path(&self, rest: &str) -> String {
        format!("/records/{}{rest}", self.id)
    }

    pub async fn post(&self, rest: &str, body: Value) -> Answer {
        self.http.post(&self.path(rest), body).await
    }

    pub async fn join(&self) -> Answer {
        self.http.post("/records", json!({ "code": self.code })).await
    }

    pub async fn sign(&self) -> Value {
        self.post("/signatures", json!({ "heads": self.heads(), "staff": "s-1" })).await.ok()
    }

    pub async fn status(&self) -> Value {
        self.http.get(&self.path("")).await.ok()
    }

    pub async fn export(&self) -> String {
        let answer = self.http.get(&self.path("/export")).await;
        answer.ok();
        answer.text
    }

    pub async fn revisions(&self) -> usize {
        self.http.get(&self.path("/revisions")).await.ok().as_array().unwrap().len()
    }
}

/// The `new-year` mission, complete and synced, and not signed: RTW and NEF.
pub async fn two_crews(server: &Server) -> (Crew, Crew) {
    let mut rtw = Crew::start(server, "rtw-1");
    let mut nef = Crew::open(server, "nef-1", &rtw.code);
    rtw.document("new-year");
    nef.document("new-year");
    rtw.sync().await;
    nef.sync().await;
    rtw.sync().await;
    (rtw, nef)
}

pub async fn finalized(server: &Server) -> (Crew, Crew) {
    let (rtw, nef) = two_crews(server).await;
    rtw.sign().await;
    assert_eq!(nef.sign().await["state"], "final");
    (rtw, nef)
}

pub fn glucose_at(time: &str) -> Value {
    json!({ "kind": "drug", "at": format!("2025-12-31T{time}:00+01:00"), "term": "glukose", "dose": "8", "dose_unit": "g", "route": "iv" })
}

/// The units whose signature holds.
pub fn signed(status: &Value) -> Vec<&str> {
    let units = status["units"].as_array().unwrap().iter();
    units.filter(|unit| unit["signed"] == true).map(|unit| unit["id"].as_str().unwrap()).collect()
}

#[track_caller]
pub fn assert_is_new_year_export(xml: &str) {
    assert_eq!(normalized(xml), normalized(&expected_export("new-year")));
}

/// The record's audit trail, oldest first, without reads and writes.
pub async fn acts(server: &Server, id: DocumentId) -> Vec<Value> {
    let trail = server.client("office").get(&format!("/records/{id}/audit")).await.ok();
    let rows = trail.as_array().unwrap().iter().rev();
    rows.filter(|row| row["action"] != "read" && row["action"] != "write").cloned().collect()
}
