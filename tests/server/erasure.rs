use rendezvous_client_core::client::ClientError;
use rendezvous_tests::{Launch, Server, until};
use serde_json::json;

use crate::crew::finalized;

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
    let traces = || {
        let files =
            std::fs::read_dir(&server.data).unwrap().map(|file| std::fs::read(file.unwrap().path()).unwrap());
        let text = String::from_utf8_lossy(&files.collect::<Vec<_>>().concat()).into_owned();
        ["Unverwechselbar", "hypoglykaemie", "25123188"].map(|word| text.contains(word))
    };
    for is_backup_running in [false, true] {
        let (mut rtw, _) = finalized(&server).await;
        rtw.write("patient/family-name", json!("Unverwechselbar"));
        rtw.sync().await;
        assert_eq!(traces(), [true; 3]);
        let backup = is_backup_running.then(|| {
            let reader = rusqlite::Connection::open(server.data.join("rendezvous.sqlite")).unwrap();
            reader.execute_batch("BEGIN; CREATE TEMP TABLE copied AS SELECT id FROM documents").unwrap();
            reader
        });
        server.client("office").delete(&rtw.path(""), json!({ "reason": "Übungseinsatz" })).await.ok();
        assert_eq!(traces(), [is_backup_running; 3]);
        drop(backup);
        until("the traces are gone", async || (traces() == [false; 3]).then_some(())).await;
    }
}
