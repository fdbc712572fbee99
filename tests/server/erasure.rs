use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::client::ClientError;
use rendezvous_server::{App, records, settings::Settings, store::Store};
use rendezvous_tests::{Launch, Server};
use serde_json::json;

use crate::crew::{finalized, two_crews};

#[tokio::test]
async fn an_erased_record_cannot_be_brought_back() {
    let server = Server::demo();
    let (mut rtw, _) = finalized(&server).await;
    let office = server.client("office");
    office.delete(&rtw.path(""), json!({ "reason": " " })).await.problem(400, "reason-required");
    office.delete(&rtw.path(""), json!({ "reason": "Übungseinsatz" })).await.ok();

    rtw.write("patient/family-name", json!("Beispiel"));
    assert!(rtw.device.sync().await.is_err(), "on the socket that was open");
    assert!(matches!(rtw.device.connect().await, Err(ClientError::Problem { status: 410, .. })));
    office.get(&rtw.path("/export")).await.problem(404, "unknown-record");
    assert!(server.command(&["verify"]).output().unwrap().status.success());
}

#[tokio::test]
async fn erasure_leaves_no_trace_of_the_patient_in_the_files() {
    let server = Launch::demo_on_sqlite().start();
    let (mut rtw, _) = finalized(&server).await;
    rtw.write("patient/family-name", json!("Unverwechselbar"));
    rtw.sync().await;
    let traces = || {
        let files =
            std::fs::read_dir(&server.data).unwrap().map(|file| std::fs::read(file.unwrap().path()).unwrap());
        let text = String::from_utf8_lossy(&files.collect::<Vec<_>>().concat()).into_owned();
        ["Unverwechselbar", "hypoglykaemie", "25123188"].map(|word| text.contains(word))
    };
    assert_eq!(traces(), [true; 3]);
    server.client("office").delete(&rtw.path(""), json!({ "reason": "Übungseinsatz" })).await.ok();
    assert_eq!(traces(), [false; 3]);
}

#[tokio::test]
async fn retention_erases_final_records_when_their_time_is_up_and_no_others() {
    let server = Launch::demo_on_sqlite().start();
    let ((done, _), (open, _)) = (finalized(&server).await, two_crews(&server).await);
    let store = Store::sqlite(&server.data.join("rendezvous.sqlite")).unwrap();
    let app = App::new(store, Settings { retention_days: Some(30), ..Settings::default() });
    let erase_after = |days: i64| {
        let then = Timestamp::now() + SignedDuration::from_hours(24 * days);
        app.write_blocking(|tx, cx| records::erase_expired(tx, &cx.at(then), 10)).unwrap()
    };
    assert_eq!((erase_after(29), erase_after(31)), (0, 1));
    done.join().await.problem(410, "record-erased");
    assert_eq!(open.status().await["state"], "open");
}
