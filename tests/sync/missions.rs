//! Whole missions through the real server.

use rendezvous_tests::{
    Server,
    missions::{Mission, NAMES, expected_export, normalized, script},
};

#[tokio::test]
async fn each_mission_gives_its_export_and_a_restarted_server_has_everything() {
    let mut server = Server::demo();
    let mut missions = Vec::new();
    for name in NAMES {
        let mission = Mission::finalized(&server, &script(name)).await;
        assert_eq!(normalized(&mission.export().await), normalized(&expected_export(name)), "{name}");
        missions.push(mission);
    }

    server.kill();
    server.resume();
    for (name, mut mission) in NAMES.into_iter().zip(missions) {
        assert_eq!(mission.status().await["state"], "final");
        assert_eq!(normalized(&mission.export().await), normalized(&expected_export(name)), "{name}");
        let mut replacement = server.device("rtw-1");
        let record = replacement.open(&mission.code);
        replacement.sync().await.unwrap();
        assert_eq!(
            replacement.replica(record).unwrap().entries(),
            mission.device("rtw-1").replica(record).unwrap().entries()
        );
    }
}
