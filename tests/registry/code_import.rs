//! What an import changes: the devices' lists, the check, and exports.

use rendezvous_tests::Server;
use serde_json::{Value, json};

use crate::{
    sample,
    steps::{
        documented, final_stemi, fixture, fixture_path, import_codes, run, run_with_input, sign_both, values,
    },
};

async fn terms(server: &Server) -> Vec<Value> {
    server.client("rtw-1").get("/rulebook").await.ok()["terms"].as_array().unwrap().clone()
}

fn code_of(terms: &[Value], label: &str) -> String {
    let term = terms.iter().find(|term| term["label"] == label).unwrap();
    format!("{} {}", term["code"].as_str().unwrap(), term["basis"].as_str().unwrap())
}

fn import_text(server: &Server, sheet: &str, flags: &[&str]) -> String {
    let path = server.scratch.path().join("sheet.csv");
    std::fs::write(&path, sheet).unwrap();
    run(server.command(&["codes", "import", "--apply"]).args(flags).arg(path)).exits(0)
}

#[tokio::test]
async fn a_preview_stores_nothing_and_an_import_reaches_the_devices_once() {
    let server = Server::demo();
    let version = async || server.client("rtw-1").get("/device").await.ok()["rulebook_version"].clone();
    let (before, built_in) = (version().await, terms(&server).await.len());
    let preview = run(server.command(&["codes", "import"]).arg(fixture_path("codes.xlsx"))).exits(0);
    for line in [
        "matched   Medikament/morphin = 1002 Morphin",
        "open      Medikament/uf-heparin \"UF Heparin\"; perhaps 2401 Heparin",
        "new term  Diagnose/1877 Höhenkrankheit",
    ] {
        assert!(preview.contains(line), "{line}\n{preview}");
    }
    assert_eq!(version().await, before);

    import_codes(&server);
    let (after, imported) = (version().await, terms(&server).await);
    assert_ne!(after, before);
    let codes =
        ["Morphin", "UF Heparin", "Höhenkrankheit", "Fentanyl"].map(|label| code_of(&imported, label));
    assert_eq!(codes, ["1002 imported", "2401 imported", "1877 imported", "1099 group"]);
    assert_eq!(imported.len(), built_in + 2, "Höhenkrankheit and Asthma");

    run(server.command(&["codes", "import", "--apply"]).arg(fixture_path("codes.csv"))).exits(0);
    assert_eq!(terms(&server).await, imported, "the decision about heparin stands, and nothing is doubled");
}

#[tokio::test]
async fn the_operator_decides_the_rest_by_flag_or_when_asked() {
    let server = Server::demo();
    let path = server.scratch.path().join("sheet.csv");
    std::fs::write(&path, "Diagnose\n1301;Asthma\n1210;Synkope\n1299;Sonstige\n1877;Höhenkrankheit").unwrap();
    let import = |flags: &[&str]| {
        let mut command = server.command(&["codes", "import", "--apply"]);
        command.args(flags).arg(&path);
        command
    };
    assert!(run(&mut import(&["--assign", "asthma=9999"])).exits(2).contains("no such code"));
    assert!(run(&mut import(&["--assign", "morphin=1301"])).exits(2).contains("must name one term"));
    let asked =
        run_with_input(&mut import(&["--ask", "--use-group-codes", "--no-term", "1877"]), b"4711\n1301\n");
    let output = asked.exits(0);
    assert!(output.contains("has no such code"), "{output}");
    let terms = terms(&server).await;
    assert!(
        terms
            .iter()
            .any(|term| term["code"] == "1301" && term["basis"] == "imported" && term["label"] != "Asthma")
    );
    assert_eq!(code_of(&terms, "Lungenembolie"), "1299 imported");
    assert!(terms.iter().all(|term| term["label"] != "Höhenkrankheit"));
}

#[tokio::test]
async fn provisional_exports_get_new_revisions_without_new_signatures() {
    let server = Server::demo();
    let office = server.client("office");
    let (rtw, _) = final_stemi(&server, 1).await;
    let before = rtw.status().await;
    assert_eq!(before["export"]["provisional"], true);
    assert_eq!(office.post("/registry/rerenderings", json!({})).await.ok()["revised"], 0);

    import_codes(&server);
    assert_eq!(office.get("/registry/code-lists").await.ok()["provisional_exports"], 1);
    assert!(
        run(&mut server.command(&["codes", "rerender"])).exits(0).contains("New revisions: 1. Unchanged: 0.")
    );
    let after = rtw.status().await;
    assert_eq!(
        (&after["state"], &after["export"]["revision"], &after["export"]["provisional"]),
        (&json!("final"), &json!(2), &json!(false))
    );
    assert_eq!(after["units"][0]["signature"], before["units"][0]["signature"]);
    assert_eq!(values(&rtw.export().await, "Medikament")[..3], ["1002", "2401", "2405"]);
    assert_eq!(
        values(&office.get(&rtw.path("/revisions/1")).await.text, "Medikament")[..2],
        ["1099", "2499"]
    );

    // The operator had picked the wrong row.
    import_text(&server, "Medikament\n2402;UF Heparin", &[]);
    assert_eq!(rtw.status().await["export"]["provisional"], true);
    assert_eq!(office.post("/registry/rerenderings", json!({})).await.ok()["revised"], 1);
    assert_eq!(values(&rtw.export().await, "Medikament")[..3], ["1002", "2402", "2405"]);
    run(&mut server.command(&["verify"])).exits(0);
}

#[tokio::test]
async fn crews_can_use_an_added_term_even_after_its_list_is_replaced() {
    let server = Server::demo();
    import_codes(&server);
    import_text(&server, "Diagnose\n1210;Synkope", &["--replace"]);
    let terms = terms(&server).await;
    assert_eq!(
        ["Höhenkrankheit", "Hypoglykämie", "Morphin"].map(|label| code_of(&terms, label)),
        ["1877 assumed", "1699 group", "1002 imported"]
    );
    let (mut rtw, mut nef) =
        documented(&server, "stemi", &[("patient/Diagnose/hoehenkrankheit-1877", json!(true))]).await;
    sign_both(&mut rtw, &mut nef).await;
    assert!(values(&rtw.export().await, "Diagnose").contains(&"1877"));
}

#[tokio::test]
async fn after_an_import_only_listed_codes_pass_the_check() {
    let server = Server::demo();
    let rules_for = async |code: &str| {
        let file = sample::file(&format!("Diagnose={code} Medikament=1002"));
        let report = server.client("office").send("POST", "/registry/checks", file).await.ok();
        report["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|finding| finding["rule"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(rules_for("4711").await, "");
    import_codes(&server);
    assert_eq!(
        [rules_for("1210").await, rules_for("4711").await, rules_for("1399").await],
        ["", "unknown-code", "code-not-official"]
    );
}

#[tokio::test]
async fn a_bad_import_changes_nothing() {
    let server = Server::demo();
    let (office, before) = (server.client("office"), terms(&server).await);
    let row = |code: &str| json!({ "field": "Diagnose", "code": code, "label": "Neu", "group": "", "add_term": true });
    for import in [
        json!({ "codes": [], "assignments": [] }),
        json!({ "codes": [row("1877"), row("18ä")], "assignments": [] }),
        json!({ "codes": [row("1877")], "assignments": [{ "field": "Diagnose", "term": "acs", "code": "1202" }] }),
        json!({ "codes": [row("1877")], "assignments": [{ "field": "Diagnose", "term": "morphin", "code": "1877" }] }),
    ] {
        office.post("/registry/code-lists/imports", import).await.problem(400, "invalid");
    }
    office
        .send("POST", "/registry/code-lists/previews", &fixture("codes.xlsx")[..500])
        .await
        .problem(400, "bad-sheet");
    assert_eq!(terms(&server).await, before);
}

#[tokio::test]
async fn a_running_server_learns_that_a_code_is_provisional_again() {
    let server = Server::demo();
    import_text(&server, "Diagnose\n1877;Höhenkrankheit", &[]);
    assert_eq!(code_of(&terms(&server).await, "Höhenkrankheit"), "1877 imported");
    let row = json!({ "field": "Diagnose", "code": "1877", "label": "Höhenkrankheit", "group": "", "add_term": false });
    let same_list = json!({ "codes": [row], "assignments": [], "replace": true });
    server.client("office").post("/registry/code-lists/imports", same_list).await.ok();
    assert_eq!(code_of(&terms(&server).await, "Höhenkrankheit"), "1877 assumed");
}
