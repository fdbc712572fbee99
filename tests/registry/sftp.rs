//! Deliveries to a real OpenSSH server.

use std::{fs, os::unix::fs::PermissionsExt, process::Command};

use jiff::{SignedDuration, Timestamp};
use rendezvous_server::store::{
    Store,
    registry::{Delivery, DeliveryState},
};
use rendezvous_tests::{Client, Launch, Server, until};
use serde_json::json;

use crate::{
    sshd::Sshd,
    steps::{Ran, final_stemi, import_codes, march, run, sign_both, values},
};

const FILE: &str = "MIND31_2026_90001_03.xml";

fn send(server: &Server) -> Ran {
    run(&mut server.command(&["deliver", "90001", "2026-03", "--sftp", "--allow-provisional"]))
}

async fn ask_to_send(office: &Client, projekt_id: &str, allow_provisional: bool) -> String {
    let request = json!({ "projekt_id": projekt_id, "month": "2026-03", "channel": "sftp", "allow_provisional": allow_provisional });
    office.post("/registry/deliveries", request).await.ok()["id"].as_str().unwrap().to_owned()
}

async fn newest(office: &Client, projekt_id: &str, holds: impl Fn(&Delivery) -> bool) -> Delivery {
    until("the delivery has got there", async || {
        Some(march(office, projekt_id).await.deliveries.remove(0)).filter(&holds)
    })
    .await
}

fn is_delivered(delivery: &Delivery) -> bool {
    delivery.state == DeliveryState::Delivered
}

#[tokio::test]
async fn a_month_goes_from_two_crews_devices_to_the_registrys_server() {
    let (server, mut sshd) = (Server::demo(), Sshd::new());
    let (_second_node, office) = (server.second_node(), server.client("office"));
    sshd.start("").await;
    sshd.configure(&server.data, "host", "client");
    for serial in 1..=3 {
        final_stemi(&server, serial).await;
    }
    import_codes(&server);
    assert_eq!(office.post("/registry/rerenderings", json!({})).await.ok()["revised"], 3);

    for (projekt_id, keys) in [("90001", ["N-1", "N-2", "N-3"]), ("90002", ["R-1", "R-2", "R-3"])] {
        let (one, again) =
            tokio::join!(ask_to_send(&office, projekt_id, false), ask_to_send(&office, projekt_id, false));
        assert_eq!(one, again);
        let delivery = newest(&office, projekt_id, is_delivered).await;
        assert_eq!(delivery.attempts, 1, "one of the two nodes sent it");
        assert_eq!(values(&sshd.read(&delivery.file_name), "Primärschlüssel"), keys);
        let checked =
            run(server.command(&["check"]).arg(sshd.path("in box").join(&delivery.file_name))).exits(0);
        assert!(
            checked.contains("Datensätze: 3, davon fehlerhaft: 0. Fehler: 0. Warnungen: 0."),
            "{checked}"
        );
        assert_eq!(march(&office, projekt_id).await.counts.undelivered, 0);
    }
    assert_eq!(sshd.received(), [FILE, "MIND31_2026_90002_03.xml"]);
}

#[tokio::test]
async fn nothing_is_sent_to_another_host_key_and_each_failure_names_its_cause() {
    let (mut server, mut sshd) = (Server::demo(), Sshd::new());
    final_stemi(&server, 1).await;
    server.kill();
    sshd.start("").await;
    sshd.configure(&server.data, "stranger", "client");
    assert!(send(&server).exits(1).contains("nicht mit dem hinterlegten Hostschlüssel"));
    sshd.configure(&server.data, "host", "stranger");
    assert!(send(&server).exits(1).contains("Anmeldung abgelehnt"));
    sshd.configure(&server.data, "host", "client");
    let mut without_client =
        server.command(&["deliver", "90001", "2026-03", "--sftp", "--allow-provisional"]);
    assert!(run(without_client.env("PATH", server.scratch.path())).exits(1).contains("openssh-client"));
    assert_eq!(sshd.received(), [""; 0]);

    assert!(send(&server).exits(0).contains(&format!("Sent {FILE}")));
    assert!(send(&server).exits(0).contains("Nothing has changed"));
    assert_eq!(sshd.received(), [FILE]);

    std::fs::write(server.data.join("sftp.toml"), "[[target]]\nhost = 'a'\npassword = 'streng-geheim'")
        .unwrap();
    let refusal = send(&server).exits(2);
    assert!(refusal.contains("line 3") && !refusal.contains("streng-geheim"), "{refusal}");
}

#[tokio::test]
async fn the_final_name_appears_only_by_renaming_and_sending_again_is_harmless() {
    let (server, mut sshd) = (Server::demo(), Sshd::new());
    let office = server.client("office");
    final_stemi(&server, 1).await;
    sshd.configure(&server.data, "host", "client");
    sshd.start("-P rename,posix-rename,remove").await;
    assert!(send(&server).exits(1).contains("rename = false"));
    assert_eq!(sshd.received(), [format!("{FILE}.part")]);

    // Like many other servers, it now cannot rename over a file that is there.
    sshd.start("-P posix-rename").await;
    send(&server).exits(0);
    let id = newest(&office, "90001", is_delivered).await.id;
    office.post(&format!("/registry/deliveries/{id}/attempts"), json!({})).await.ok();
    assert_eq!(newest(&office, "90001", is_delivered).await.attempts, 3);
    assert_eq!(sshd.received(), [FILE]);

    final_stemi(&server, 2).await;
    send(&server).exits(0);
    office
        .post(&format!("/registry/deliveries/{id}/attempts"), json!({}))
        .await
        .problem(409, "delivery-outdated");
}

#[tokio::test]
async fn a_failed_delivery_is_tried_again_after_a_restart_unless_a_newer_one_replaces_it() {
    let (mut server, mut sshd) = (Launch::demo_on_sqlite().start(), Sshd::new());
    let office = server.client("office");
    sshd.configure(&server.data, "host", "client");
    let mut failed = Vec::new();
    for serial in 1..=2 {
        final_stemi(&server, serial).await;
        ask_to_send(&office, "90001", true).await;
        failed.push(newest(&office, "90001", |delivery| delivery.last_error.is_some()).await);
    }
    let mut last = failed.remove(1);
    assert!(last.last_error.as_ref().unwrap().contains("Connection refused"), "{last:?}");
    assert!(last.next_attempt_at.unwrap() >= last.created_at + SignedDuration::from_secs(30));
    server.kill();

    // As if the pause had passed.
    last.next_attempt_at = Some(Timestamp::now());
    Store::sqlite(&server.data.join("rendezvous.sqlite"))
        .unwrap()
        .write(|tx| tx.save_delivery(&last))
        .unwrap();
    sshd.start("").await;
    server.resume();
    let office = server.client("office");
    newest(&office, "90001", is_delivered).await;
    assert_eq!(sshd.received(), ["MIND31_2026_90001_03-2.xml"]);
    office
        .post(&format!("/registry/deliveries/{}/attempts", failed[0].id), json!({}))
        .await
        .problem(409, "delivery-outdated");
}

#[tokio::test]
async fn a_downloaded_correction_stops_an_older_file_but_a_copy_does_not() {
    let (server, sshd) = (Server::demo(), Sshd::new());
    let office = server.client("office");
    sshd.configure(&server.data, "host", "client");
    let (mut rtw, mut nef) = final_stemi(&server, 1).await;
    ask_to_send(&office, "90001", true).await;
    newest(&office, "90001", |delivery| delivery.last_error.is_some()).await;
    let state_after_download = async || {
        let mut download = server.command(&["deliver", "90001", "2026-03", "--allow-provisional"]);
        run(download.arg("--out").arg(server.scratch.path())).exits(0);
        march(&office, "90001").await.deliveries.pop().unwrap().state
    };
    assert_eq!(state_after_download().await, DeliveryState::Pending);

    rtw.write("patient/Einsatzort", json!("02"));
    sign_both(&mut rtw, &mut nef).await;
    assert_eq!(state_after_download().await, DeliveryState::Cancelled);
}

/// A stopped server with a month to deliver, and a registry that takes it.
async fn ready_to_send(sftp_flags: &str) -> (Server, Sshd) {
    let (mut server, mut sshd) = (Server::demo(), Sshd::new());
    final_stemi(&server, 1).await;
    server.kill();
    sshd.start(sftp_flags).await;
    sshd.configure(&server.data, "host", "client");
    (server, sshd)
}

#[tokio::test]
async fn a_key_works_however_it_was_saved_and_our_umask_does_not_hide_the_file() {
    let (server, sshd) = ready_to_send("-u 022").await;
    let key = fs::read_to_string(sshd.path("client")).unwrap();
    fs::copy(sshd.path("client"), sshd.path("locked")).unwrap();
    run(Command::new("ssh-keygen").args(["-p", "-a", "1", "-N", "geheim", "-f"]).arg(sshd.path("locked")))
        .exits(0);
    fs::write(sshd.path("putty"), "PuTTY-User-Key-File-3: ssh-ed25519\r\n").unwrap();
    fs::write(sshd.path("cut"), &key[..200]).unwrap();
    for (file, cause) in [
        ("locked", "Passphrase"),
        ("client.pub", "öffentlichen"),
        ("putty", "PuTTY"),
        ("cut", "vollständigen"),
    ] {
        sshd.configure(&server.data, "host", file);
        assert!(send(&server).exits(1).contains(cause), "{file}");
    }

    let windows = format!("\u{FEFF}{}", key.trim().replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    sshd.configure(&server.data, "host", "saved");
    for (text, saved) in [("a", windows.into_bytes()), ("b", utf16)] {
        fs::write(sshd.path("saved"), saved).unwrap();
        let deliver =
            server.command(&["deliver", "90001", "2026-03", "--sftp", "--allow-provisional", "--text", text]);
        let mut as_service = Command::new("sh");
        as_service
            .args(["-c", r#"umask 077; exec "$0" "$@""#])
            .arg(deliver.get_program())
            .args(deliver.get_args());
        run(&mut as_service).exits(0);
        let arrived = fs::metadata(sshd.path(&format!("in box/MIND31_2026_90001_{text}.xml"))).unwrap();
        assert_eq!(arrived.permissions().mode() & 0o777, 0o644);
    }
}

#[tokio::test]
async fn another_file_of_that_name_is_never_replaced() {
    let (server, mut sshd) = ready_to_send("").await;
    fs::write(sshd.path("in box").join(FILE), "somebody else's").unwrap();
    for flags in ["", "-P read", "-P rename,posix-rename"] {
        sshd.start(flags).await;
        assert!(send(&server).exits(1).contains("schon eine Datei"), "{flags}");
        assert_eq!((sshd.received(), sshd.read(FILE)), (vec![FILE.to_owned()], "somebody else's".to_owned()));
    }
}

#[tokio::test]
async fn a_drop_box_that_forbids_renaming_gets_the_file_under_its_name() {
    let (server, mut sshd) = ready_to_send("-P rename,posix-rename").await;
    // As an upload that broke off leaves it.
    fs::write(sshd.path("in box").join(FILE), "<?xml").unwrap();
    send(&server).exits(0);
    assert_eq!(sshd.received(), [FILE]);
    assert_eq!(values(&sshd.read(FILE), "Primärschlüssel"), ["N-1"]);

    sshd.start("-P rename,posix-rename,remove,read,opendir,setstat,fsetstat").await;
    let targets = server.data.join("sftp.toml");
    fs::write(&targets, fs::read_to_string(&targets).unwrap() + "rename = false\n").unwrap();
    run(&mut server.command(&["deliver", "90002", "2026-03", "--sftp", "--allow-provisional"])).exits(0);
    assert_eq!(sshd.received(), [FILE, "MIND31_2026_90002_03.xml"]);
}
