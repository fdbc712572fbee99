//! Every route and every frame, as every role.

use std::collections::BTreeSet;

use rendezvous_client_core::{
    DocumentId,
    client::{Api, ClientError, Socket, new_actor, new_entry_id},
    sync::{Body, ErrorCode, Frame, Replica},
};
use rendezvous_tests::{Client, Server};
use serde_json::json;

use crate::crew::{Crew, finalized};

const NAME: &str = "Unverwechselbar";

/// Each role, with the words in the table that include it.
const ROLES: [(&str, &[&str]); 8] = [
    ("anonymous", &["all"]),
    ("outsider", &["all", "token", "device"]),
    ("foreign", &["all", "token", "account", "office"]),
    ("dispatch", &["all", "token", "account"]),
    ("hospital", &["all", "token", "account"]),
    ("member", &["all", "token", "device"]),
    ("own", &["all", "token", "account", "office", "in-charge"]),
    ("admin", &["all", "token", "account", "office", "in-charge"]),
];
const MAY_SEE_THE_PATIENT: [&str; 3] = ["member", "own", "admin"];

struct Row {
    method: &'static str,
    path: &'static str,
    who: &'static str,
    body: &'static str,
}

fn table() -> Vec<Row> {
    let lines =
        include_str!("permissions.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let row = |line: &'static str| {
        let mut parts = line.splitn(4, ' ');
        let mut next = || parts.next().unwrap_or("{}");
        Row { method: next(), path: next(), who: next(), body: next() }
    };
    lines.map(row).collect()
}

async fn office_token(admin: &Client, login: &str, stations: &[&str]) -> String {
    let form = json!({ "login": login, "name": login, "role": "office", "stations": stations, "password": "a long password" });
    admin.post("/accounts", form).await.ok();
    let session =
        admin.post("/sessions", json!({ "login": login, "password": "a long password" })).await.ok();
    session["token"].as_str().unwrap().to_owned()
}

/// The roles' tokens, in the order of `ROLES`.
async fn tokens(server: &Server) -> [String; 8] {
    let admin = server.client("office");
    let station =
        json!({ "name": "Anderswo", "projekt_id": "90009", "leitstelle": "S", "protocol_type": "RD" });
    let elsewhere = admin.post("/stations", station).await.ok()["id"].as_str().unwrap().to_owned();
    [
        "no-such-token".to_owned(),
        server.token("rtw-2"),
        office_token(&admin, "foreign", &[&elsewhere]).await,
        server.token("dispatch"),
        server.token("hospital"),
        server.token("rtw-1"),
        office_token(&admin, "own", &["rettungswache", "notarztstandort"]).await,
        server.token("office"),
    ]
}

/// A final record with a name in it, linked to a second one of the same unit.
async fn named_patient(server: &Server) -> (Crew, Crew, DocumentId) {
    let ((mut rtw, nef), other) = (finalized(server).await, Crew::start(server, "rtw-1"));
    other.join().await.ok();
    rtw.post("/links", json!({ "record": other.id })).await.ok();
    rtw.write("patient/family-name", json!(NAME));
    rtw.sync().await;
    assert_eq!(rtw.sign().await["state"], "final");
    (rtw, nef, other.id)
}

fn fill(text: &str, patient: &Crew, other: DocumentId) -> String {
    let (id, other, now) = (patient.id.to_string(), other.to_string(), jiff::Timestamp::now().to_string());
    let values = [
        ("{id}", id.as_str()),
        ("{arrival}", &id),
        ("{other}", &other),
        ("{code}", patient.code.as_str()),
        ("{now}", &now),
        ("{unit}", "nef-1"),
        ("{indicator}", "standard-monitoring"),
        ("{revision}", "1"),
        ("{number}", "1"),
        ("{status}", "3"),
        ("{token_id}", "1"),
    ];
    values.iter().fold(text.to_owned(), |text, (name, value)| text.replace(name, value))
}

#[tokio::test]
async fn the_table_has_every_route() {
    let description = Server::demo().anonymous().get("/openapi.json").await.ok();
    let mut described = BTreeSet::new();
    for (path, operations) in description["paths"].as_object().unwrap() {
        let path = path.strip_prefix("/api/v1").map_or_else(|| format!("/{path}"), String::from);
        described.extend(
            operations.as_object().unwrap().keys().map(|method| format!("{} {path}", method.to_uppercase())),
        );
    }
    let listed: BTreeSet<_> =
        table().iter().map(|row| format!("{} {}", row.method, row.path.split('?').next().unwrap())).collect();
    assert_eq!(Vec::from_iter(described.symmetric_difference(&listed)), [""; 0]);
}

#[tokio::test]
async fn every_route_serves_its_roles_and_refuses_all_others() {
    let server = Server::demo();
    let (tokens, mut wrong) = (tokens(&server).await, Vec::new());
    let (mut patient, _, mut other) = named_patient(&server).await;
    let mut clients = tokens.map(|token| server.anonymous().with_token(&token));
    for row in table() {
        for ((role, groups), client) in ROLES.iter().zip(&mut clients) {
            let (path, body) = (fill(row.path, &patient, other), fill(row.body, &patient, other));
            let answer = client.send(row.method, &path, body).await;
            let is_hidden =
                ["\"unknown-record\"", "not in charge"].iter().any(|why| answer.text.contains(why));
            let is_refused = matches!(answer.status, 401 | 403) || answer.status == 404 && is_hidden;
            let is_allowed = row.who.split(',').any(|who| who == *role || groups.contains(&who));
            let secrets = [NAME, "1940-01", "25123189", patient.code.as_str(), &patient.code.grouped()];
            let leaks = !MAY_SEE_THE_PATIENT.contains(role)
                && secrets.iter().any(|secret| answer.text.contains(secret));
            let hides_wrongly = *role == "anonymous" && is_refused && answer.status != 401;
            if is_refused == is_allowed || leaks || hides_wrongly || answer.status >= 500 {
                wrong.push(format!(
                    "{} {} as {role}: {} {:.200}",
                    row.method, row.path, answer.status, answer.text
                ));
            }

            // Put back what the next role needs.
            match (row.method, row.path, answer.status) {
                (_, "/records/{id}" | "/records/{id}/departure" | "/records/{id}/members/{unit}", 204) => {
                    (patient, _, other) = named_patient(&server).await;
                }
                ("DELETE", "/sessions/current", 204) if ["own", "foreign"].contains(role) => {
                    let session = client
                        .post("/sessions", json!({ "login": role, "password": "a long password" }))
                        .await;
                    *client = client.with_token(session.ok()["token"].as_str().unwrap());
                }
                _ => {}
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// One of each frame. The match stops compiling when the protocol gains another.
fn every_frame(document: DocumentId, data: &[u8]) -> Vec<Body> {
    let frames = vec![
        Body::Request { document, data: data.to_vec() },
        Body::Sync { document, data: data.to_vec() },
        Body::Ephemeral { document, session: "s".into(), count: 1, data: b"from the caller".to_vec() },
        Body::Unavailable { document },
        Body::Notice { document: Some(document) },
        Body::Peer { storage_id: "s".into() },
        Body::Join { speaks_version_1: true, extended: true },
        Body::Error { code: ErrorCode::Unknown, message: String::new(), document: Some(document) },
        Body::Ping,
        Body::Pong,
    ];
    frames.iter().for_each(|frame| match frame {
        Body::Request { .. } | Body::Sync { .. } | Body::Ephemeral { .. } | Body::Unavailable { .. } => {}
        Body::Notice { .. } | Body::Peer { .. } | Body::Join { .. } | Body::Error { .. } => {}
        Body::Ping | Body::Pong | Body::Other => {}
    });
    frames
}

/// A sync message that carries one new entry, and asks for everything.
fn message_with_an_entry(id: &str) -> Vec<u8> {
    let (mut writer, mut reader) = (Replica::new(new_actor()), Replica::new(new_actor()));
    writer.write(&[(id, "{}")]).unwrap();
    writer.receive(&reader.next_message().unwrap()).unwrap();
    writer.next_message().unwrap()
}

/// All that the server sends on a new socket in answer to one frame.
async fn answers_to(api: &Api, frame: &Body) -> Result<Vec<Body>, ClientError> {
    let mut socket = Socket::connect(api.socket_url().await?).await?;
    for body in [&Body::Join { speaks_version_1: true, extended: true }, frame, &Body::Ping] {
        socket.send(body.encode("caller", "server")).await?;
    }
    let mut answers = Vec::new();
    while let Ok(bytes) = socket.receive().await {
        match Frame::decode(&bytes).unwrap().body {
            Body::Pong => break,
            body => answers.push(body),
        }
    }
    Ok(answers)
}

#[tokio::test]
async fn every_frame_reaches_a_record_only_from_a_member() {
    let server = Server::demo();
    let (tokens, (_, mut nef, _)) = (tokens(&server).await, named_patient(&server).await);
    nef.sync().await;
    for ((role, groups), token) in ROLES.iter().zip(&tokens) {
        let (api, entry) = (Api::new(&server.url, token).unwrap(), new_entry_id().to_string());
        let mut has_read = false;
        for frame in every_frame(nef.id, &message_with_an_entry(&entry)) {
            match answers_to(&api, &frame).await {
                Ok(answers) => has_read |= answers.iter().any(|answer| matches!(answer, Body::Sync { .. })),
                Err(refusal) => {
                    assert!(matches!(refusal, ClientError::Problem { status: 401 | 403, .. }), "{refusal}")
                }
            }
            assert_eq!(api.socket_url().await.is_ok(), groups.contains(&"device"), "{role}");
        }
        nef.device.sync().await.unwrap();
        let has_written = nef.device.replica(nef.id).unwrap().entries().contains_key(&entry);
        assert_eq!((has_read, has_written), (*role == "member", *role == "member"), "{role}");
    }
}

#[tokio::test]
async fn an_outsiders_ephemeral_frame_reaches_nobody() {
    let server = Server::demo();
    let (_, nef, _) = named_patient(&server).await;
    let hello = |peer: &str| {
        let data = Replica::new(new_actor()).next_message().unwrap();
        let chatter = Body::Ephemeral { document: nef.id, session: "s".into(), count: 1, data: peer.into() };
        let join = Body::Join { speaks_version_1: true, extended: true };
        [join, Body::Sync { document: nef.id, data }, chatter, Body::Ping]
            .map(|body| body.encode(peer, "server"))
    };
    let mut sockets = Vec::new();
    for unit in ["nef-1", "rtw-2", "rtw-1"] {
        let mut socket = Socket::connect(server.api(unit).socket_url().await.unwrap()).await.unwrap();
        for frame in hello(unit) {
            socket.send(frame).await.unwrap();
        }
        while Frame::decode(&socket.receive().await.unwrap()).unwrap().body != Body::Pong {}
        sockets.push(socket);
    }
    for (socket, expected) in sockets.iter_mut().zip([vec![b"rtw-1".to_vec()], vec![]]) {
        socket.send(Body::Ping.encode("any", "server")).await.unwrap();
        let mut heard = Vec::new();
        loop {
            match Frame::decode(&socket.receive().await.unwrap()).unwrap().body {
                Body::Pong => break,
                Body::Ephemeral { data, .. } => heard.push(data),
                _ => {}
            }
        }
        assert_eq!(heard, expected);
    }
}
