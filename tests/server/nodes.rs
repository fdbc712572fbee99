//! Two nodes on a PostgreSQL of the test's own, with one crew on each.

use std::{fs, os::unix::fs::PermissionsExt};

use futures_util::future::join_all;
use rendezvous_tests::{Launch, Postgres, Server, rendezvous, until};
use serde_json::json;

use crate::{
    backups::assert_prints,
    crew::{Crew, assert_is_new_year_export, finalized, glucose_at, two_crews},
    operating::self_signed,
};

fn two_nodes(database: String) -> (Server, Server) {
    let first = Launch { database: Some(database), ..Launch::demo_on_sqlite() }.start();
    let second = first.second_node();
    (first, second)
}

async fn one_crew_on_each(first: &Server, second: &Server) -> (Crew, Crew) {
    let (rtw, mut nef) = two_crews(first).await;
    nef.move_to(second);
    nef.sync().await;
    (rtw, nef)
}

/// `to` only listens on the socket that it has open.
async fn relay(from: &mut Crew, to: &mut Crew, path: &str) {
    from.write(path, glucose_at("23:59"));
    from.device.sync().await.unwrap();
    while to.record().value(path).is_none() {
        to.device.next().await.unwrap();
    }
}

async fn reconnect(crew: &mut Crew) {
    until("the node serves again", async || crew.device.sync().await.ok()).await;
}

#[tokio::test]
async fn entries_are_relayed_between_nodes_even_when_notifications_are_missed() {
    let cluster = Postgres::start();
    let database = cluster.new_database();
    let (first, second) = two_nodes(database.clone());
    let (mut rtw, mut nef) = one_crew_on_each(&first, &second).await;
    relay(&mut rtw, &mut nef, "event/a").await;
    relay(&mut nef, &mut rtw, "event/b").await;

    // A listener's last statement is its LISTEN, or the empty one by which it checks the line.
    let deafen = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
        WHERE application_name = 'rendezvous' AND (query LIKE 'LISTEN%' OR query = '')";
    assert_eq!(Postgres::execute(&database, deafen).len(), 2);
    relay(&mut rtw, &mut nef, "event/c").await;
}

#[tokio::test]
async fn signatures_that_race_on_two_nodes_give_one_export_and_one_audit_chain() {
    let cluster = Postgres::start();
    let (first, second) = two_nodes(cluster.new_database());
    for _ in 0..4 {
        let (rtw, nef) = one_crew_on_each(&first, &second).await;
        join_all([&rtw, &nef, &rtw, &nef].map(Crew::sign)).await;
        assert_eq!(rtw.revisions().await, 1);
        assert_is_new_year_export(&nef.export().await);
    }
    assert_prints(&mut first.command(&["verify"]), 0, "4 exports");
}

#[tokio::test]
async fn a_ticket_and_a_revocation_reach_the_other_node() {
    let cluster = Postgres::start();
    let (first, second) = two_nodes(cluster.new_database());
    let url = first.api("rtw-1").socket_url().await.unwrap();
    let (from, to) = (first.url.trim_start_matches("http"), second.url.trim_start_matches("http"));
    tokio_tungstenite::connect_async(url.replace(from, to)).await.unwrap();

    let (_, mut nef) = one_crew_on_each(&first, &second).await;
    let device = nef.http.get("/device").await.ok()["device"].as_str().unwrap().to_owned();
    first.client("office").post(&format!("/devices/{device}/revocation"), json!({})).await.ok();
    let mut heard = Vec::new();
    while let Ok(frame) = nef.device.next().await {
        heard.push(frame);
    }
    assert!(format!("{heard:?}").contains("DeviceRevoked"), "{heard:?}");
    nef.http.get("/device").await.problem(401, "unauthorized");
}

#[tokio::test]
async fn a_mission_outlives_a_killed_node_and_a_crashed_database() {
    let cluster = Postgres::start();
    let (mut first, second) = two_nodes(cluster.new_database());
    let (mut rtw, mut nef) = one_crew_on_each(&first, &second).await;
    rtw.write("event/before-kill", glucose_at("23:57"));
    rtw.sync().await;
    first.kill();
    // Its tablet is lost too, so only the database can have the entry.
    let mut rtw = Crew::open(&second, "rtw-1", &rtw.code);
    rtw.sync().await;
    assert!(rtw.record().value("event/before-kill").is_some());

    rtw.write("event/before-crash", glucose_at("23:58"));
    rtw.sync().await;
    cluster.crash();
    nef.write("event/during-crash", glucose_at("23:59"));
    assert!(nef.device.sync().await.is_err(), "nothing may be confirmed without the database");
    second.anonymous().get("//readyz").await.problem(503, "store-unavailable");

    cluster.resume();
    reconnect(&mut nef).await;
    nef.sync().await;
    assert!(nef.record().value("event/before-crash").is_some());
    rtw.sync().await;
    assert!(rtw.record().value("event/during-crash").is_some());
    rtw.sign().await;
    nef.sign().await;
    assert_is_new_year_export(&nef.export().await);
    assert_prints(&mut second.command(&["verify"]), 0, "Everything is in order");
}

#[tokio::test]
async fn the_nodes_follow_a_promoted_synchronous_standby_with_nothing_confirmed_lost() {
    let primary = Postgres::start();
    let standby = primary.synchronous_standby();
    let is_synchronous = || {
        Postgres::execute(&primary.url("postgres"), "SELECT sync_state FROM pg_stat_replication") == ["sync"]
    };
    until("the standby is synchronous", async || is_synchronous().then_some(())).await;
    let hosts = format!("127.0.0.1:{},127.0.0.1:{}", primary.port, standby.port);
    let (first, second) =
        two_nodes(format!("postgres://rendezvous@{hosts}/postgres?target_session_attrs=read-write"));
    let (mut rtw, mut nef) = one_crew_on_each(&first, &second).await;
    rtw.write("event/last", glucose_at("23:59"));
    rtw.sync().await;
    rtw.sign().await;

    primary.crash();
    standby.promote();
    reconnect(&mut nef).await;
    nef.sync().await;
    assert!(nef.record().value("event/last").is_some());
    assert_eq!(nef.sign().await["state"], "final");
    assert_prints(&mut first.command(&["verify"]), 0, "Everything is in order");
}

#[tokio::test]
async fn a_sqlite_store_moves_to_postgres_over_verified_tls() {
    let cluster = Postgres::start();
    self_signed(&cluster.data());
    let [certificate, key] = ["cert.pem", "key.pem"].map(|name| cluster.data().join(name));
    fs::set_permissions(&key, fs::Permissions::from_mode(0o600)).unwrap();
    [&certificate, &key].into_iter().for_each(|file| cluster.hand_over(file));
    let database = format!("{}?sslmode=verify-full", cluster.new_database());
    cluster.crash();
    cluster.configure("ssl = on\nssl_cert_file = 'cert.pem'\nssl_key_file = 'key.pem'");
    fs::write(cluster.data().join("pg_hba.conf"), "hostssl all all 127.0.0.1/32 trust\n").unwrap();
    cluster.resume();

    let mut server = Launch::demo_on_sqlite().start();
    let (mut rtw, _) = finalized(&server).await;
    rtw.device.disconnect();
    server.stop();
    let move_store = || {
        let mut command = rendezvous();
        command.args(["move-to-postgres", "--database", &database, "--data"]).arg(&server.data);
        command
    };
    assert_prints(&mut move_store(), 2, "certificate");
    assert_prints(move_store().arg("--database-ca").arg(&certificate), 0, "Checked 1 records");
    assert_prints(move_store().arg("--database-ca").arg(&certificate), 2, "not empty");

    let launch = Launch { database: Some(database), ..server.launch.clone() };
    server.launch = launch.args(&["--database-ca", certificate.to_str().unwrap()]);
    fs::remove_file(server.data.join("rendezvous.sqlite")).unwrap();
    server.resume();
    rtw.move_to(&server);
    assert_is_new_year_export(&rtw.export().await);
    rtw.write("event/after-the-move", glucose_at("23:59"));
    rtw.sync().await;
    assert_eq!(rtw.status().await["state"], "amended");
}
