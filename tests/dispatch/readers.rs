//! The board and the FHIR document, as the tests read them.

use rendezvous_tests::{Answer, Client};
use serde_json::{Value, json};

use crate::scene::{Crew, in_minutes};

pub const KLINIKUM: &str = "000001234";

pub async fn notify(crew: &Crew, hospital: &str, minutes: i64) -> Answer {
    let arrival = json!({ "hospital": hospital, "arrival_at": in_minutes(minutes) });
    crew.client.put(&crew.path("/pre-notification"), arrival).await
}

pub async fn arrivals(hospital: &Client) -> Vec<Value> {
    items(&hospital.get("/hospital/board").await.ok()["arrivals"]).to_vec()
}

pub fn act(arrival: &Value, act: &str) -> String {
    format!("/hospital/arrivals/{}/{act}", text(&arrival["id"]))
}

pub fn findings(minutes: i64, values: Value) -> Value {
    json!({ "kind": "findings", "at": in_minutes(minutes), "values": values })
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Of a summary, or of a board's patient.
pub fn lines(account: &Value) -> impl Iterator<Item = &Value> {
    items(&account["sections"]).iter().flat_map(|section| items(&section["lines"]))
}

pub struct Bundle(pub Value);

impl Bundle {
    pub async fn of(crew: &Crew) -> Self {
        Self(crew.client.get(&crew.path("/fhir")).await.ok())
    }

    pub fn all<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a Value> {
        let resources = items(&self.0["entry"]).iter().map(|entry| &entry["resource"]);
        resources.filter(move |resource| resource["resourceType"] == kind)
    }

    pub fn one<'a>(&'a self, kind: &'a str) -> &'a Value {
        let [only] = Vec::from_iter(self.all(kind))[..] else { panic!("not one {kind} in {}", self.0) };
        only
    }

    pub fn coded<'a>(&'a self, kind: &'a str, code: &'a str) -> impl Iterator<Item = &'a Value> {
        self.all(kind)
            .filter(move |resource| items(&resource["code"]["coding"]).iter().any(|it| it["code"] == code))
    }

    /// As a person reads it, a line for each paragraph. It is empty if there is no such section.
    pub fn section(&self, title: &str) -> String {
        let sections = items(&self.one("Composition")["section"]).iter();
        sections.filter(|section| section["title"] == title).map(readable).collect()
    }

    pub fn narrative(&self) -> String {
        items(&self.one("Composition")["section"]).iter().map(readable).collect()
    }
}

fn readable(section: &Value) -> String {
    let html = text(&section["text"]["div"]).replace("<br/>", "\n").replace("</p>", "\n");
    let plain: String = html.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect();
    plain.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
}
