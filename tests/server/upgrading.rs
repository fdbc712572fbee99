//! Records that release 0.1.0 made final, and to which the corrected projection gives another data set.
//!
//! `tests/fixtures/upgrade` is a backup that the binary of that release wrote. It is never replaced:
//! `RENDEZVOUS_BIN=… cargo test --workspace --test server write_the_upgraded_records -- --ignored`

use std::{collections::BTreeMap, fs, path::PathBuf};

use rendezvous_client_core::DocumentId;
use rendezvous_server::store::Store;
use rendezvous_tests::{
    Client, Launch, Server,
    missions::{Mission, script},
    repository, until,
};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{
    backups::assert_prints,
    crew::{acts, signed},
    released_stores::started_on,
};

const MARCH: &str = "from=2026-03-01&to=2026-03-31";
const CORRECTED: [&str; 3] = ["onset", "remeasured", "shocked"];

fn fixture() -> PathBuf {
    repository().join("tests/fixtures/upgrade")
}

struct Upgraded {
    server: Server,
    office: Client,
    /// By story, the record's id and the export that 0.1.0 gave.
    records: BTreeMap<String, (DocumentId, String)>,
    _data: TempDir,
}

impl Upgraded {
    /// Returns once the server has been through all records, none of which anybody has opened.
    async fn start() -> Self {
        let (server, _data) = started_on(&fixture());
        let records = serde_json::from_slice(&fs::read(fixture().join("records.json")).unwrap()).unwrap();
        let upgraded = Self { office: server.client("office"), server, records, _data };
        until("the corrected records are listed", async || {
            (upgraded.to_revise().await == CORRECTED).then_some(())
        })
        .await;
        upgraded
    }

    fn path(&self, story: &str, rest: &str) -> String {
        format!("/records/{}{rest}", self.records[story].0)
    }

    async fn get(&self, story: &str, rest: &str) -> Value {
        self.office.get(&self.path(story, rest)).await.ok()
    }

    async fn export(&self, story: &str) -> String {
        self.office.get(&self.path(story, "/export")).await.text
    }

    async fn to_revise(&self) -> Vec<&str> {
        let page = self.office.get("/work-list?state=to-do").await.ok();
        let is_listed = |id| {
            page["records"]
                .as_array()
                .unwrap()
                .iter()
                .any(|item| item["id"] == json!(id) && item["needs_revision"] == true)
        };
        self.records.iter().filter(|(_, (id, _))| is_listed(id)).map(|(story, _)| story.as_str()).collect()
    }

    async fn assert_stands(&self, story: &str) {
        let status = self.get(story, "").await;
        assert_eq!((&status["state"], signed(&status).len()), (&json!("final"), 2), "{story}");
        assert_eq!(self.export(story).await, self.records[story].1, "{story}");
        assert_eq!(self.get(story, "/revisions").await.as_array().unwrap().len(), 1, "{story}");
    }

    async fn mend(&self, story: &str, values: Value) -> Value {
        let entries: Vec<_> = values
            .as_object()
            .unwrap()
            .iter()
            .map(|(path, value)| json!({ "path": path, "value": value }))
            .collect();
        self.office
            .post(&self.path(story, "/entries"), json!({ "entries": entries, "reason": "Laut Papier" }))
            .await
            .ok()
    }

    fn assert_verifies(&self) {
        assert_prints(&mut self.server.command(&["verify"]), 0, "Everything is in order");
    }
}

#[tokio::test]
async fn final_records_stay_final_with_their_exports_and_can_be_delivered() {
    let upgraded = Upgraded::start().await;
    upgraded.assert_verifies();
    // An entry that bears on no data set settles the record.
    for story in CORRECTED {
        upgraded.mend(story, json!({ "patient/insurer": "Musterkasse" })).await;
    }
    for story in CORRECTED.into_iter().chain(["plain"]) {
        upgraded.assert_stands(story).await;
    }
    assert_eq!(upgraded.to_revise().await, CORRECTED);
    assert_eq!(upgraded.get("plain", "/pending-revision").await, Value::Null);

    let month = json!({ "projekt_id": "90001", "month": "2026-03", "channel": "download", "allow_provisional": true });
    let delivery = upgraded.office.post("/registry/deliveries", month).await.ok();
    let file =
        upgraded.office.get(&format!("/registry/deliveries/{}/file", delivery["id"].as_str().unwrap())).await;
    assert!(CORRECTED.iter().all(|story| file.text.contains(&format!(">N-{story}<"))), "{}", file.text);
    assert!(!file.text.contains("<SystolischerBlutdruck2>160<"));
    upgraded.assert_verifies();
}

#[tokio::test]
async fn an_entry_that_the_earlier_release_had_not_settled_is_not_taken_as_signed() {
    let upgraded = Upgraded::start().await;
    let status = upgraded.get("unsettled", "").await;
    assert_eq!((&status["state"], signed(&status)), (&json!("amended"), vec!["nef-1"]));
}

#[tokio::test]
async fn the_office_sees_what_differs_and_issues_the_revision_with_a_reason() {
    let upgraded = Upgraded::start().await;
    let pending = upgraded.get("remeasured", "/pending-revision").await;
    let pressure =
        json!({ "unit": "nef-1", "name": "SystolischerBlutdruck2", "before": ["125"], "after": ["160"] });
    assert!(pending["changes"].as_array().unwrap().contains(&pressure), "{pending}");

    let revisions = upgraded.path("remeasured", "/revisions");
    upgraded.office.post(&revisions, json!({})).await.problem(400, "reason-required");
    let status = upgraded.office.post(&revisions, json!({ "reason": "Nachmessung" })).await.ok();
    assert_eq!((&status["state"], &status["export"]["revision"]), (&json!("final"), &json!(2)));
    upgraded
        .office
        .post(&revisions, json!({ "reason": "Nachmessung" }))
        .await
        .problem(409, "nothing-to-revise");

    // The physician signed before the new measurement, and that signature goes on holding.
    let status = upgraded.mend("remeasured", json!({ "patient/insurer": "Musterkasse" })).await;
    assert_eq!((&status["state"], signed(&status).len()), (&json!("final"), 2));
    assert!(upgraded.export("remeasured").await.contains("<SystolischerBlutdruck2>160<"));
    assert_eq!(upgraded.office.get(&format!("{revisions}/1")).await.text, upgraded.records["remeasured"].1);
    assert_eq!(upgraded.to_revise().await, ["onset", "shocked"]);
    let trail = acts(&upgraded.server, upgraded.records["remeasured"].0).await;
    assert!(
        trail.iter().any(|row| row["actor"] == "account:office" && row["detail"]["reason"] == "Nachmessung")
    );
    upgraded.assert_verifies();
}

#[tokio::test]
async fn what_is_now_missing_is_mended_and_signed_the_usual_way() {
    let upgraded = Upgraded::start().await;
    assert_eq!(upgraded.get("shocked", "/pending-revision").await["is_complete"], false);
    let revisions = upgraded.path("shocked", "/revisions");
    upgraded.office.post(&revisions, json!({ "reason": "Reanimation" })).await.problem(409, "incomplete");

    let compressions =
        json!({ "kind": "cpr", "at": "2026-03-10T10:19:00+01:00", "step": "compressions", "by": "04" });
    let missing = json!({ "patient/URKRSTST": "01", "patient/ZCKB": "04", "patient/KHAUF": "02", "event/pressed": compressions });
    let mut status = upgraded.mend("shocked", missing).await;
    assert_eq!(status["state"], "amended");
    assert_eq!(upgraded.export("shocked").await, upgraded.records["shocked"].1);
    for unit in ["rtw-1", "nef-1"] {
        let signature = json!({ "heads": status["heads"], "unit": unit, "reason": "Reanimation" });
        status = upgraded.office.post(&upgraded.path("shocked", "/signatures"), signature).await.ok();
    }
    assert_eq!(status["state"], "final", "{status}");
    assert!(upgraded.export("shocked").await.contains("<Reanimationssituation>01<"));
    assert_eq!(upgraded.to_revise().await, ["onset", "remeasured"]);
}

#[tokio::test]
async fn a_code_import_brings_new_codes_and_none_of_the_corrections() {
    let upgraded = Upgraded::start().await;
    let mut import = upgraded.server.command(&["codes", "import", "--assign", "uf-heparin=2401", "--apply"]);
    assert_prints(import.arg(repository().join("tests/fixtures/registry/codes.xlsx")), 0, "");
    assert_prints(&mut upgraded.server.command(&["codes", "rerender"]), 0, "New revisions: 4.");

    let without_codes = |xml: &str| -> Vec<String> {
        let is_coded =
            |line: &&str| ["<Medikament>", "<Infusion>", "<Diagnose>"].iter().any(|tag| line.contains(tag));
        xml.lines().filter(|line| !is_coded(line)).map(String::from).collect()
    };
    for story in CORRECTED {
        let (status, xml) = (upgraded.get(story, "").await, upgraded.export(story).await);
        assert_eq!((&status["state"], &status["export"]["provisional"]), (&json!("final"), &json!(false)));
        assert!(xml.contains("<Medikament>2401<"), "{story}");
        assert_eq!(without_codes(&xml), without_codes(&upgraded.records[story].1), "{story}");
    }
    assert_eq!(upgraded.to_revise().await, CORRECTED);
    upgraded.assert_verifies();
}

#[tokio::test]
async fn an_export_stands_again_after_a_wrong_link_was_taken_back() {
    let upgraded = Upgraded::start().await;
    let other = upgraded.records["onset"].0;
    let link = json!({ "record": other, "reason": "Versehen" });
    upgraded.office.post(&upgraded.path("remeasured", "/links"), link.clone()).await.ok();
    upgraded.office.delete(&upgraded.path("remeasured", &format!("/links/{other}")), link).await.ok();
    upgraded.assert_stands("remeasured").await;
    upgraded.assert_stands("onset").await;
    assert_eq!(upgraded.to_revise().await, CORRECTED);
}

#[tokio::test]
async fn the_register_and_the_indicators_catch_up_and_the_retention_period_runs_on() {
    let upgraded = Upgraded::start().await;
    let flow = &upgraded.office.get(&format!("/resuscitations?{MARCH}")).await.ok()["flow"];
    assert_eq!((&flow["attempted"], &flow["shockable"]["count"]), (&json!(1), &json!(1)));

    let (database, file) =
        (upgraded.server.launch.database.clone(), upgraded.server.data.join("rendezvous.sqlite"));
    let id = upgraded.records["shocked"].0;
    let read = move || {
        let store = database.map_or_else(|| Store::sqlite(&file), |url| Store::postgres(&url, None))?;
        store.read(|tx| {
            let summary = tx.summary(id)?.unwrap();
            assert_eq!(summary.settled_at, tx.exports(id)?[0].at);
            tx.quality_facts("rettungswache", summary.mission_date, summary.mission_date)
        })
    };
    let facts = tokio::task::spawn_blocking(read).await.unwrap().unwrap();
    let of = |story: &str| facts.iter().find(|fact| fact.record == upgraded.records[story].0).unwrap();
    // Settled in full, `unsettled` has the present definitions for sure.
    assert!(CORRECTED.iter().all(|story| of(story).definitions == of("unsettled").definitions));
}

#[tokio::test]
#[ignore = "writes a fixture"]
async fn write_the_upgraded_records() {
    let mut server = Launch::demo_on_sqlite().start();
    let at = |time: &str| format!("2026-03-10T{time}:00+01:00");
    let finding =
        |time, name: &str, value| json!({ "kind": "findings", "at": at(time), "values": { name: value } });
    let step = |time, step| json!({ "kind": "cpr", "at": at(time), "step": step, "by": "04" });
    let note =
        json!({ "event/note": { "kind": "note", "at": at("10:30"), "text": "Schlüssel bei der Nachbarin" } });
    let mut records = BTreeMap::new();
    for story in ["plain", "remeasured", "shocked", "onset", "unsettled"] {
        let mut mission = Mission::played(&server, &script("stemi")).await;
        mission.write("rtw-1", json!({ "unit/rtw-1/Primaerschluessel": format!("R-{story}") }));
        mission.write("nef-1", json!({ "unit/nef-1/Primaerschluessel": format!("N-{story}") }));
        match story {
            "shocked" => mission.write("rtw-1", json!({
                "event/vf": finding("10:19", "EKGBefund", json!(["09"])), "event/shock": step("10:20", "shock"), "event/rosc": step("10:21", "rosc"),
            })),
            "onset" => mission.write("rtw-1", json!({ "patient/SymptombeginnVor24h": "01" })),
            _ => {}
        }
        mission.converge().await;
        mission.sign("nef-1").await;
        if story == "remeasured" {
            // Its id sorts before that of the first measurement, and the entries' clock counts seconds.
            tokio::time::sleep(std::time::Duration::from_secs(2)).await;
            mission.write(
                "rtw-1",
                json!({ "event/again": finding("10:42", "SystolischerBlutdruck", json!("160")) }),
            );
            mission.converge().await;
        }
        mission.sign("rtw-1").await;
        if story == "onset" {
            // It is final again, at other heads than those of its export.
            mission.write("rtw-1", note.clone());
            mission.converge().await;
            mission.sign("rtw-1").await;
        }
        assert_eq!(mission.status().await["state"], "final", "{story}");
        records.insert(story, (mission.record, mission.export().await));
        if story == "unsettled" {
            mission.write("rtw-1", note.clone());
            mission.sync("rtw-1").await;
            server.kill();
        }
    }
    fs::create_dir(fixture()).expect("a fixture is never replaced");
    assert_prints(server.command(&["backup"]).arg(fixture().join("rendezvous.sqlite")), 0, "in order");
    fs::copy(server.data.join("access.json"), fixture().join("access.json")).unwrap();
    fs::write(fixture().join("records.json"), format!("{:#}\n", json!(records))).unwrap();
}
