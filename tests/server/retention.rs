use jiff::{SignedDuration, Timestamp};
use rendezvous_server::{App, records, settings::Settings, store::Store};
use rendezvous_tests::{Launch, Server, until};
use serde_json::json;

use crate::{
    backups::{assert_prints, run},
    crew::{finalized, two_crews},
};

pub async fn deliver(server: &Server, month: &str) {
    let office = server.client("office");
    for projekt_id in ["90001", "90002"] {
        let request = json!({ "projekt_id": projekt_id, "month": month, "channel": "download", "allow_provisional": true });
        let made = office.post("/registry/deliveries", request).await;
        if !made.text.contains("nothing-to-deliver") {
            office
                .get(&format!("/registry/deliveries/{}/file", made.ok()["id"].as_str().unwrap()))
                .await
                .ok();
        }
    }
}

/// The demo's invented missions are between 3 and 368 days old.
async fn invent(server: &Server, missions: u32) {
    let office = server.client("office");
    office.post(&format!("/demo/year?missions={missions}"), json!({})).await.ok();
    until("they are there", async || (office.get("/demo/year").await.ok()["running"] == false).then_some(()))
        .await;
}

async fn deliver_the_year(server: &Server) {
    for step in 0..=14 {
        let day = Timestamp::now() - SignedDuration::from_hours(24 * 27 * step);
        deliver(server, &day.strftime("%Y-%m").to_string()).await;
    }
}

#[tokio::test]
async fn a_slip_in_the_period_erases_nothing_and_a_confirmed_one_spares_what_is_undelivered() {
    let mut server = Server::demo();
    invent(&server, 12).await;
    let erase = |server: &Server, more: &[&str]| {
        server.command(&[&["erase-expired", "--retention-days", "1"], more].concat())
    };
    server.launch = server.launch.clone().args(&["--retention-days", "1"]);
    server.restart();
    let said = server.logged("retention erases nothing", 1).await;
    assert!(said.contains("erased=0 due=0 undelivered=12") && said.contains("shorter than 3650"), "{said}");
    assert_prints(&mut erase(&server, &["--confirm", "0"]), 0, "Erased 0 records");

    deliver_the_year(&server).await;
    invent(&server, 15).await;
    server.restart();
    let said = server.logged("retention erases nothing", 2).await;
    assert!(said.contains("12 of 15 records at once"), "{said}");
    assert_eq!((server.metric("retention_held").await, server.metric("retention_undelivered").await), (1, 3));

    let (_, preview) = run(&mut erase(&server, &[]));
    let spared: Vec<_> =
        preview.lines().filter_map(|line| line.strip_prefix("spared, not delivered: record ")).collect();
    assert!(spared.len() == 3 && preview.contains("add --confirm 12"), "{preview}");
    assert!(spared.iter().all(|record| server.log().contains(record)));
    assert_prints(&mut erase(&server, &["--with-undelivered"]), 0, "add --confirm 15");
    assert_prints(&mut erase(&server, &["--confirm", "11"]), 2, "nothing was erased");
    assert_prints(&mut server.command(&["verify"]), 0, "Checked 15 records");
    assert_prints(&mut erase(&server, &["--confirm", "12"]), 0, "Erased 12 records");
    assert_prints(&mut server.command(&["verify"]), 0, "Checked 3 records");

    deliver_the_year(&server).await;
    server.restart();
    assert!(server.logged("retention has run", 1).await.contains("erased=3 undelivered=0"));
    assert_prints(&mut server.command(&["verify"]), 0, "Checked 0 records");
}

#[tokio::test]
async fn retention_erases_delivered_records_when_their_time_is_up_and_no_others() {
    let server = Launch::demo_on_sqlite().start();
    let ((mut done, mut nef), (open, _)) = (finalized(&server).await, two_crews(&server).await);
    let store = Store::sqlite(&server.data.join("rendezvous.sqlite")).unwrap();
    let app = App::new(store, Settings { retention_days: Some(30), ..Settings::default() });
    let erase_after = |days: i64| {
        let then = Timestamp::now() + SignedDuration::from_hours(24 * days);
        app.write_blocking(|tx, cx| records::erase_expired(tx, &cx.at(then), 10)).unwrap()
    };
    assert_eq!(erase_after(32), 0, "it has not been delivered");
    deliver(&server, "2025-12").await;
    done.write("patient/Geschlecht", json!("01"));
    for crew in [&mut done, &mut nef] {
        crew.sync().await;
        crew.sign().await;
    }
    assert_eq!(erase_after(32), 0, "its correction has not been delivered");
    deliver(&server, "2025-12").await;
    assert_eq!((erase_after(30), erase_after(32)), (0, 1));
    done.join().await.problem(410, "record-erased");
    assert_eq!(open.status().await["state"], "open");
}
