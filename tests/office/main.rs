//! The office's routes, against the real server.

mod accounts;
mod devices;
mod import;
mod import_files;
mod master_data;
mod paging;
mod profile;
mod questions;
mod shared_records;
mod work_list;

use rendezvous_tests::{Client, Server};
use serde_json::{Value, json};

const PASSWORD: &str = "ein langes Passwort";

async fn log_in(server: &Server, login: &str, password: &str) -> Client {
    let session =
        server.anonymous().post("/sessions", json!({ "login": login, "password": password })).await.ok();
    server.anonymous().with_token(session["token"].as_str().unwrap())
}

/// A new account that is the office of one of the demo's stations. Its login is the station's id.
async fn office_of(server: &Server, station: &str) -> Client {
    let account = json!({ "login": station, "name": "Büro", "role": "office", "stations": [station], "password": PASSWORD });
    server.client("office").post("/accounts", account).await.ok();
    log_in(server, station, PASSWORD).await
}

/// One member of each object in a list.
fn each<'a>(list: &'a Value, member: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| item[member].as_str().unwrap()).collect()
}

fn find<'a>(list: &'a Value, member: &str, value: &str) -> &'a Value {
    let found = list.as_array().unwrap().iter().find(|item| item[member] == value);
    found.unwrap_or_else(|| panic!("no {member} {value} in {list}"))
}

/// A copy of an object with some members set.
fn with(object: &Value, changes: Value) -> Value {
    let mut changed = object.clone();
    changed.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    changed
}

/// The path of a thing that the server answered with.
fn path_of(collection: &str, thing: &Value) -> String {
    format!("/{collection}/{}", thing["id"].as_str().unwrap())
}

/// Newest first.
async fn audited(server: &Server, action: &str) -> Vec<Value> {
    server.client("office").get(&format!("/audit?action={action}")).await.ok()["entries"]
        .as_array()
        .unwrap()
        .clone()
}
