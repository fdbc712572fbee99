use rendezvous_tests::{Launch, Server, saved_file};
use serde_json::json;

use crate::{audited, each};

const DIRECTORY: &str = "/registry/hospitals/previews";

#[tokio::test]
async fn a_chosen_profile_reaches_devices_and_commands_and_outlasts_a_restart() {
    let mut server = Server::demo();
    let admin = server.client("office");
    let refusal =
        admin.send("POST", DIRECTORY, saved_file("hosp-ik-standort.csv")).await.problem(400, "invalid");
    assert!(refusal["message"].as_str().unwrap().contains("nimmt das Profil base"), "{refusal}");

    admin.put("/installation/profile", json!({ "profile": "mind71" })).await.problem(400, "invalid");
    admin.put("/installation/profile", json!({ "profile": "base" })).await.ok();
    assert_eq!(audited(&server, "master-data").await.len(), 1);
    let plan = admin.send("POST", DIRECTORY, saved_file("hosp-ik-standort.csv")).await.ok();
    assert_eq!(each(&plan["rows"], "nummer_zk"), ["260800011"; 2]);

    server.kill();
    server.resume();
    assert_eq!(server.client("rtw-1").get("/device").await.ok()["profile"], "base");
    for (flags, profile) in [(&[][..], "profile base"), (&["--profile", "sqr-bw"], "profile sqr-bw")] {
        let schema = server.command(&["rules", "xsd"]).args(flags).output().unwrap().stdout;
        assert!(String::from_utf8(schema).unwrap().contains(profile), "{profile}");
    }
}

#[tokio::test]
async fn the_operators_flag_holds_over_any_choice() {
    let server = Launch::demo().args(&["--profile", "sqr-bw"]).start();
    let admin = server.client("office");
    admin.put("/installation/profile", json!({ "profile": "base" })).await.problem(409, "conflict");
    assert_eq!(each(&admin.get("/installation").await.ok()["profiles"], "id"), ["sqr-bw"]);
}
