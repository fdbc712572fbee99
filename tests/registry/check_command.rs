//! `rendezvous check` and `rendezvous rules`, and the office's check.

use std::{
    collections::BTreeSet,
    fs,
    io::{BufRead, BufReader, Write},
    process::Stdio,
};

use rendezvous_tests::{Launch, Server, rendezvous, repository};
use serde_json::{Value, json};

use crate::{
    sample::{data_set, file, line_of},
    steps::{PROFILES, fixture, fixture_path, run, run_with_input},
};

#[test]
fn the_cases_give_their_findings_in_both_profiles() {
    for profile in PROFILES {
        let ran = run(rendezvous()
            .args(["check", "--json", "--profile", profile])
            .arg(fixture_path(&format!("{profile}.xml"))));
        let output: Value = serde_json::from_str(&ran.exits(1)).unwrap();
        let expected = String::from_utf8(fixture(&format!("{profile}.jsonl"))).unwrap();
        let records = output["records"].as_array().unwrap();
        assert_eq!(records.len(), expected.lines().count());
        for (record, line) in records.iter().zip(expected.lines()) {
            let case: Value = serde_json::from_str(line).unwrap();
            assert_eq!(record["key"], case["key"]);
            for (level, list) in [("error", "errors"), ("warning", "warnings")] {
                let Some(expected) = case[list].as_array() else { continue };
                let findings =
                    record["findings"].as_array().unwrap().iter().filter(|finding| finding["level"] == level);
                let fields: BTreeSet<_> = findings.map(|finding| finding["field"].as_str()).collect();
                assert_eq!(fields, expected.iter().map(Value::as_str).collect(), "{profile}: {line}");
            }
        }
    }
}

#[test]
fn the_exit_code_tells_clean_from_faulty_from_unreadable() {
    let folder = tempfile::tempdir().unwrap();
    for (name, xml) in [
        ("clean.xml", file("")),
        ("warned.xml", file("StatusPersonal=07 Primärschlüssel=K2")),
        ("faulty.xml", file("Geschlecht=77 Primärschlüssel=K3")),
        ("no-set.xml", "<MIND/>".to_owned()),
        ("cut.xml", file("Primärschlüssel=K4").replace("</MIND>", "")),
    ] {
        fs::write(folder.path().join(name), xml).unwrap();
    }
    for (files, code, records) in [
        ("clean.xml warned.xml", 0, 2),
        ("faulty.xml clean.xml", 1, 2),
        ("no-set.xml clean.xml", 1, 1),
        ("cut.xml clean.xml", 2, 2),
        ("absent.xml faulty.xml", 2, 1),
        (".", 2, 0),
    ] {
        let check = |flags: &[&str]| {
            run(rendezvous().current_dir(&folder).arg("check").args(flags).args(files.split(' ')))
        };
        assert_eq!(check(&[]).code, code, "{files}");
        let ran = check(&["--json"]);
        let output: Value = serde_json::from_str(&ran.out).unwrap();
        assert_eq!((ran.code, output["records"].as_array().unwrap().len()), (code, records), "{files}");
    }
}

#[test]
fn the_output_reads_like_a_compilers_and_keys_are_compared_across_files() {
    let folder = tempfile::tempdir().unwrap();
    let second = file("Geschlecht=77");
    fs::write(folder.path().join("a.xml"), file("")).unwrap();
    fs::write(folder.path().join("b.xml"), &second).unwrap();
    let output = run(rendezvous().current_dir(&folder).args(["check", "a.xml", "b.xml"])).exits(1);
    for expected in [
        &format!(
            "b.xml:{}: error[unknown-code]: Datensatz 1 (K1), Geschlecht: ",
            line_of(&second, "<Geschlecht>")
        ),
        &format!("b.xml:{}: error[duplicate-key]: ", line_of(&second, "<Primärschlüssel>")),
        "Zuerst verwendet in a.xml ab Zeile 3.\n    help: ",
        "      1  error[duplicate-key]\n      1  error[unknown-code]\n",
        "Datensätze: 2, davon fehlerhaft: 1. Fehler: 2. Warnungen: 0.",
    ] {
        assert!(output.contains(expected), "{expected}\n{output}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn results_come_while_the_file_is_read_and_memory_stays_flat() {
    let mut child = rendezvous()
        .args(["check", "--json", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let peak_kib = || {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<u64>().unwrap()
    };
    // 30 MB in all. One key throughout, so that each data set has a finding and the keys stay few.
    let set = data_set("").replace("<Scores>", &format!("<!--{}--><Scores>", "x".repeat(6000)));
    let mut lines = output.lines().map(Result::unwrap);
    let (early, late) = std::thread::scope(|scope| {
        scope.spawn(|| {
            input.write_all(b"<MIND>").unwrap();
            (0..3200).for_each(|_| input.write_all(set.as_bytes()).unwrap());
        });
        let early = lines.nth(400).map(|_| peak_kib()).unwrap();
        (early, lines.nth(2500).map(|_| peak_kib()).unwrap())
    });
    input.write_all(b"</MIND>").unwrap();
    drop(input);
    assert!(lines.last().unwrap().contains("\"data_sets\":3200"));
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(late < early + 6000, "from {early} to {late} KiB");
}

#[tokio::test]
async fn the_office_gets_the_commands_result_in_the_servers_profile() {
    let server = Launch::demo().args(&["--profile", "base"]).start();
    let report = server.client("office").send("POST", "/registry/checks", fixture("base.xml")).await.ok();
    let ran = run(server.command(&["check", "--json", "--profile", "base"]).arg(fixture_path("base.xml")));
    let output: Value = serde_json::from_str(&ran.out).unwrap();
    let brief =
        |finding: &Value| json!([finding["line"], finding["rule"], finding["message"], finding["remedy"]]);
    let printed = output["records"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|record| record["findings"].as_array().unwrap());
    assert!(report["findings"].as_array().unwrap().iter().map(brief).eq(printed.map(brief)));
    assert_eq!(report["summary"], output["summary"]);
    assert_eq!(server.client("rtw-1").get("/device").await.ok()["profile"], "base");
    server.client("rtw-1").send("POST", "/registry/checks", file("")).await.problem(403, "forbidden");
}

#[tokio::test]
async fn the_office_checks_several_files_against_each_other_and_the_stations() {
    let server = Server::demo();
    let files = ["<MIND>&".to_owned() + &" ".repeat(200_000), file(""), file("ProjektID=90002")];
    let sizes: Vec<Value> = files
        .iter()
        .zip(["a", "b", "c"])
        .map(|(xml, name)| json!({ "name": name, "size": xml.len() }))
        .collect();
    let office = server.client("office");
    let report =
        office.send("POST", &format!("/registry/checks?files={}", json!(sizes)), files.concat()).await.ok();
    assert_eq!(report["files"][0]["unreadable"]["line"], 1);
    let findings: Vec<_> = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|each| json!([each["file"], each["rule"]]))
        .collect();
    assert_eq!(findings, [json!(["c", "projekt-id-protokolltyp"]), json!(["c", "duplicate-key"])]);
    office.send("POST", "/registry/checks?profile=bayern", file("")).await.problem(400, "invalid");

    let with_store = run_with_input(&mut server.command(&["check", "-"]), files[2].as_bytes());
    assert!(with_store.exits(1).contains("error[projekt-id-protokolltyp]"));
    run_with_input(rendezvous().args(["check", "-"]), files[2].as_bytes()).exits(0);
}

#[test]
fn explain_prints_codes_and_conditions_however_the_name_is_typed() {
    let explain = |name: &str| run(rendezvous().args(["rules", "explain", name]));
    let text = explain("OrtPatUeberg").exits(0);
    for expected in
        ["05  Herzkatheterlabor", "Required (sqr-bw)", "Required (base)", "RDVersorgung in 02, 05"]
    {
        assert!(text.contains(expected), "{expected}\n{text}");
    }
    assert_eq!(explain("primaerschluessel").exits(0), explain("Primärschlüssel").exits(0));
    assert!(explain("Herzfrequenz").exits(0).contains("Herzfrequenz2"));
    assert!(explain("Diagnose").exits(0).contains("1216  stated"));
    assert!(explain("RDMassnahmen").exits(0).contains("Not allowed"));
    assert!(explain("RDVorsorgung").exits(2).contains("did you mean RDVersorgung?"));
}

#[test]
fn the_field_reference_is_current() {
    let committed = fs::read_to_string(repository().join("docs/integrators/fields.md")).unwrap();
    let generated = run(rendezvous().args(["rules", "reference"])).exits(0);
    assert!(committed == generated, "run `rendezvous rules reference > docs/integrators/fields.md`");
}
