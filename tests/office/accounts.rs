use rendezvous_tests::Server;
use serde_json::json;

use crate::{PASSWORD, audited, each, find, log_in, office_of, path_of, with};

#[tokio::test]
async fn the_last_administrator_who_can_log_in_cannot_be_locked_out() {
    let server = Server::demo();
    let admin = server.client("office");
    let own = find(&admin.get("/accounts").await.ok(), "login", "office").clone();
    let path = path_of("accounts", &own);
    let token = format!("{path}/api-tokens/{}", own["api_tokens"][0]["id"].as_str().unwrap());
    // Without a password this one is no way back in.
    let second =
        admin.post("/accounts", json!({ "login": "zwei", "name": "Zwei", "role": "admin" })).await.ok();

    admin.put(&path, with(&own, json!({ "disabled": true }))).await.problem(409, "last-admin");
    admin.put(&path, with(&own, json!({ "role": "dispatch" }))).await.problem(409, "last-admin");
    admin.delete(&token, json!({})).await.problem(409, "last-admin");

    admin.put(&path_of("accounts", &second), with(&second, json!({ "password": PASSWORD }))).await.ok();
    admin.put(&path, with(&own, json!({ "disabled": true }))).await.ok();
    admin.get("/accounts").await.problem(401, "unauthorized");
    log_in(&server, "zwei", PASSWORD).await.get("/accounts").await.ok();
}

#[tokio::test]
async fn a_change_of_stations_password_or_state_takes_effect_at_once() {
    let server = Server::demo();
    let (admin, office) = (server.client("office"), office_of(&server, "rettungswache").await);
    let account = find(&admin.get("/accounts").await.ok(), "login", "rettungswache").clone();
    let change =
        async |changes| admin.put(&path_of("accounts", &account), with(&account, changes)).await.ok();

    change(json!({ "stations": ["notarztstandort"] })).await;
    assert_eq!(each(&office.get("/vehicles").await.ok(), "id"), ["nef-1"]);
    change(json!({ "password": "ein anderes Passwort" })).await;
    office.get("/vehicles").await.problem(401, "unauthorized");

    let office = log_in(&server, "rettungswache", "ein anderes Passwort").await;
    change(json!({ "disabled": true })).await;
    change(json!({ "disabled": false })).await;
    office.get("/vehicles").await.problem(401, "unauthorized");
    let log = format!("{:?}", audited(&server, "account").await);
    assert!(log.contains("disabled") && !log.contains("Passwort") && !log.contains("argon2"), "{log}");
}

#[tokio::test]
async fn an_api_token_works_until_it_is_withdrawn_and_never_gains_a_role() {
    let server = Server::demo();
    let admin = server.client("office");
    let account = admin
        .post("/accounts", json!({ "login": "ELS", "name": "Leitsystem", "role": "dispatch" }))
        .await
        .ok();
    let tokens = format!("{}/api-tokens", path_of("accounts", &account));
    let issue = async |label: &str| {
        let issued = admin.post(&tokens, json!({ "label": label })).await.ok();
        assert!(!admin.get("/accounts").await.text.contains(issued["token"].as_str().unwrap()));
        server.anonymous().with_token(issued["token"].as_str().unwrap())
    };
    let (old, new) = (issue("alt").await, issue("neu").await);
    assert_eq!(old.get("/sessions/current").await.ok()["login"], "els");

    let listed = find(&admin.get("/accounts").await.ok(), "login", "els")["api_tokens"].clone();
    admin
        .delete(&format!("{tokens}/{}", find(&listed, "label", "alt")["id"].as_str().unwrap()), json!({}))
        .await
        .ok();
    old.get("/sessions/current").await.problem(401, "unauthorized");
    new.get("/sessions/current").await.ok();

    admin.put(&path_of("accounts", &account), with(&account, json!({ "role": "admin" }))).await.ok();
    new.get("/sessions/current").await.problem(401, "unauthorized");
    admin.post(&tokens, json!({ "label": "alles" })).await.problem(409, "conflict");
}

#[tokio::test]
async fn an_account_needs_what_its_role_refers_to() {
    let server = Server::demo();
    let valid = json!({ "login": "neu", "name": "Neu", "role": "dispatch" });
    for (changes, status, code, field) in [
        (json!({ "role": "office" }), 400, "invalid", "stations"),
        (json!({ "role": "office", "stations": ["nirgends"] }), 400, "invalid", "stations"),
        (json!({ "role": "hospital" }), 400, "invalid", "hospital"),
        (json!({ "login": "Office" }), 409, "conflict", "login"),
        (json!({ "login": "zwei Wörter" }), 400, "invalid", "login"),
        (json!({ "password": "kurz" }), 400, "weak-password", "password"),
    ] {
        let problem =
            server.client("office").post("/accounts", with(&valid, changes)).await.problem(status, code);
        assert_eq!(problem["field"], field);
    }
}

#[tokio::test]
async fn an_administrators_session_alone_cannot_replace_their_own_credentials() {
    let server = Server::demo();
    let form = json!({ "login": "chefin", "name": "Chefin", "role": "admin", "password": PASSWORD });
    let path = path_of("accounts", &server.client("office").post("/accounts", form.clone()).await.ok());
    let own = log_in(&server, "chefin", PASSWORD).await;
    own.put(&path, form).await.problem(409, "conflict");
    own.delete(&format!("{path}/totp"), json!({})).await.problem(409, "conflict");
    server.client("office").delete(&format!("{path}/totp"), json!({})).await.ok();
}

#[tokio::test]
async fn the_audit_log_pages_through_every_row_and_filters_by_actor() {
    let server = Server::demo();
    let (admin, office) = (server.client("office"), office_of(&server, "rettungswache").await);
    let people: String = (0..150).map(|number| format!("Person {number};NotSan\n")).collect();
    office.send("POST", "/imports/staff?apply=true", format!("Name;Qualifikation\n{people}")).await.ok();

    let first = admin.get("/audit").await.ok();
    let second = admin.get(&format!("/audit?before={}", first["next"])).await.ok();
    assert!(second["next"].is_null());
    let entries = [&first, &second].into_iter().flat_map(|page| page["entries"].as_array().unwrap());
    let seqs: Vec<_> = entries.map(|entry| entry["seq"].as_i64().unwrap()).collect();
    assert_eq!(seqs, (1..=seqs[0]).rev().collect::<Vec<_>>());

    let own = admin.get("/audit?actor=account:office").await.ok();
    assert_eq!(each(&own["entries"], "action"), ["account", "account"]);
    office.get("/audit").await.problem(403, "forbidden");
}
