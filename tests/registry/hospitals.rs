use rendezvous_tests::{Launch, Server, mapped, saved_file};
use serde_json::json;

use crate::steps::run;

const DIRECTORY: &str = "Klinikverzeichnis (erfunden);;\r\n;;\r\nKlinik-Nr.;Klinik;Ort\r\n\
    77;Klinikum Musterstadt;Musterstadt\r\n\
    413;KKH Beispielheim;\r\n\
    815;Marienhospital;Süddorf\r\n\
    816;Marienhospital;Norddorf\r\n\
    260812345;Klinik mit IK-Nummer;\r\n\
    0;nicht dokumentiert;\r\n";

async fn offered(server: &Server) -> Vec<String> {
    let setup = server.client("rtw-1").get("/device").await.ok();
    let hospitals = setup["hospitals"].as_array().unwrap().iter();
    let mut offered: Vec<_> = hospitals
        .map(|each| format!("{} {}", each["nummer_zk"].as_str().unwrap(), each["name"].as_str().unwrap()))
        .collect();
    offered.sort();
    offered
}

#[tokio::test]
async fn the_directory_renumbers_adds_and_retires_and_reaches_the_devices() {
    let server = Server::demo();
    let path = server.scratch.path().join("kliniken.csv");
    std::fs::write(&path, DIRECTORY.chars().map(|character| character as u8).collect::<Vec<_>>()).unwrap();
    let import = |flags: &[&str]| run(server.command(&["hospitals", "import"]).args(flags).arg(&path));
    let before = offered(&server).await;
    let preview = import(&[]).exits(0);
    for line in [
        "matched   000000077 Klinikum Musterstadt = klinikum (was 000001234)",
        "new       000000413 KKH Beispielheim",
        "absent    000000007 Unfallklinik Probehausen",
        "skipped   row 8",
        "skipped   row 9",
    ] {
        assert!(preview.contains(line), "{line}\n{preview}");
    }
    assert_eq!(offered(&server).await, before);

    import(&["--assign", "kreiskrankenhaus=413", "--retire-absent", "--apply"]).exits(0);
    let expected = [
        "000000077 Klinikum Musterstadt",
        "000000413 Kreiskrankenhaus Beispielheim",
        "000000815 Marienhospital, Süddorf",
        "000000816 Marienhospital, Norddorf",
    ];
    assert_eq!(offered(&server).await, expected);
    assert!(
        import(&["--assign", "kreiskrankenhaus=413", "--apply"]).exits(0).contains("Added: 0. Updated: 0.")
    );
}

#[tokio::test]
async fn the_profile_decides_which_numbers_are_hospitals() {
    let server = Launch::demo().args(&["--profile", "base"]).start();
    let office = server.client("office");
    let plan = office.send("POST", "/registry/hospitals/previews", DIRECTORY).await.ok();
    assert_eq!(
        (plan["rows"].as_array().unwrap().len(), &plan["rows"][0]["nummer_zk"]),
        (1, &json!("260812345"))
    );
    let import =
        json!({ "rows": [{ "name": "Klinik", "nummer_zk": "000000077", "hospital": null }], "retire": [] });
    office.post("/registry/hospitals/imports", import).await.problem(400, "invalid");
    office.send("POST", "/registry/hospitals/previews", "Ort;PLZ\nA;1").await.problem(400, "bad-sheet");
}

#[tokio::test]
async fn a_row_counter_is_no_hospitals_number_unless_the_user_says_so() {
    let server = Server::demo();
    let (office, path) = (server.client("office"), "/registry/hospitals/previews");
    let counted = saved_file("hosp-running-number.csv");
    for file in [&counted[..], b"Nummer;Klinik\n2;A\n3;B\n5;C\n", b"ID;Klinik\n1.;A\n2.;B\n"] {
        let problem = office.send("POST", path, file).await.problem(400, "bad-sheet");
        assert!(problem["message"].as_str().unwrap().contains("zählt nur die Zeilen"), "{problem}");
    }
    for (file, number) in [
        ("Nr.;Klinik\n77;A\n78;B\n", "000000077"),
        ("Nummer;Klinik\n000000001;A\n000000002;B\n", "000000001"),
        ("Nummer;Code;Klinik\n1;815;A\n2;77;B\n", "000000815"),
    ] {
        assert_eq!(office.send("POST", path, file).await.ok()["rows"][0]["nummer_zk"], number, "{file}");
    }
    let insisted = mapped(path, json!({ "columns": { "Nr.": "Nummer" } }));
    assert_eq!(
        office.send("POST", &insisted, counted.clone()).await.ok()["rows"][0]["nummer_zk"],
        "000000001"
    );

    let file = server.scratch.path().join("kliniken.csv");
    std::fs::write(&file, counted).unwrap();
    let preview = run(server.command(&["hospitals", "import", "--column", "Nr.=Nummer"]).arg(&file)).exits(0);
    assert!(
        preview.contains("matched   000000001") && preview.contains("unused    Spalte „Straße“"),
        "{preview}"
    );
}
