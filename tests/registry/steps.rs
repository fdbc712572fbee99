//! Steps that several tests take.

use std::{
    io::Write,
    path::PathBuf,
    process::{Command, Stdio},
    sync::LazyLock,
};

use jiff::tz::TimeZone;
use rendezvous_client_core::{
    client::new_entry_id,
    rulebook::{Rulebook, Rules},
};
use rendezvous_server::registry::{
    Layout,
    check::{CheckReport, Checker, UploadedFile, check_uploads},
    delivery::Ledger,
};
use rendezvous_tests::{Client, Server, missions::script, repository};
use serde_json::{Value, json};

use crate::crew::Crew;

pub const PROFILES: [&str; 2] = ["sqr-bw", "base"];
pub static LAYOUT: LazyLock<Layout> = LazyLock::new(Layout::built_in);
static BERLIN: LazyLock<TimeZone> = LazyLock::new(|| TimeZone::get("Europe/Berlin").unwrap());

pub fn rules(profile: &str) -> Rules<'static> {
    Rules::new(Rulebook::mind31(), profile, &BERLIN).unwrap()
}

pub fn fixture_path(name: &str) -> PathBuf {
    repository().join("tests/fixtures/registry").join(name)
}

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixture_path(name)).unwrap()
}

pub fn check_with(checker: Checker, file: impl AsRef<[u8]>) -> CheckReport {
    let upload = UploadedFile { name: "file.xml".into(), size: u64::MAX };
    check_uploads(checker, &[upload], file.as_ref()).unwrap()
}

pub fn check(profile: &str, file: impl AsRef<[u8]>) -> CheckReport {
    check_with(Checker::new(&LAYOUT, rules(profile), &[]), file)
}

/// The rule and field of each finding, from a file that could be read.
#[track_caller]
pub fn found(report: &CheckReport) -> Vec<(&str, &str)> {
    assert!(report.files[0].unreadable.is_none(), "{:?}", report.files[0].unreadable);
    report
        .findings
        .iter()
        .map(|located| (located.finding.rule.as_str(), located.finding.field.as_str()))
        .collect()
}

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub errors: String,
}

impl Ran {
    /// Asserts the exit code, and gives all that was printed.
    #[track_caller]
    pub fn exits(self, code: i32) -> String {
        assert_eq!(self.code, code, "{}{}", self.out, self.errors);
        self.out + &self.errors
    }
}

pub fn run(command: &mut Command) -> Ran {
    run_with_input(command, b"")
}

pub fn run_with_input(command: &mut Command, input: &[u8]) -> Ran {
    let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()));
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The program may rightly stop reading early.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        code: output.status.code().expect("it ended by itself"),
        out: text(&output.stdout),
        errors: text(&output.stderr),
    }
}

/// `xmllint` comes with the package libxml2-utils.
pub fn xmllint(schema: &str, xml: &str) -> Ran {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(schema.as_bytes()).unwrap();
    run_with_input(
        Command::new("xmllint").args(["--noout", "--nonet", "--schema"]).arg(file.path()).arg("-"),
        xml.as_bytes(),
    )
}

/// Both crews document a mission of the fixtures on their own devices, and sync. They do not sign.
pub async fn documented(server: &Server, mission: &str, changes: &[(&str, Value)]) -> (Crew, Crew) {
    let mut rtw = Crew::start(server, "rtw-1");
    let mut nef = Crew::open(server, "nef-1", &rtw.code);
    for stored in script(mission).entries(jiff::Timestamp::now(), new_entry_id) {
        let crew = if stored.entry.unit.as_str() == rtw.unit { &mut rtw } else { &mut nef };
        crew.device.write_raw(crew.id, &[(stored.id.as_str(), &stored.entry.to_json())]).unwrap();
    }
    nef.sync().await;
    rtw.sync().await;
    for (path, value) in changes {
        rtw.write(path, value.clone());
    }
    rtw.sync().await;
    nef.sync().await;
    (rtw, nef)
}

pub async fn sign_both(rtw: &mut Crew, nef: &mut Crew) {
    rtw.sync().await;
    nef.sync().await;
    rtw.sync().await;
    rtw.sign().await;
    let status = nef.sign().await;
    assert_eq!(status["state"], "final", "{status}");
}

/// The `stemi` mission of March 2026, under the order numbers `R-<serial>` and `N-<serial>`.
pub async fn open_stemi(server: &Server, serial: u32) -> (Crew, Crew) {
    let (mut rtw, mut nef) =
        documented(server, "stemi", &[("unit/rtw-1/Primaerschluessel", json!(format!("R-{serial}")))]).await;
    nef.write("unit/nef-1/Primaerschluessel", json!(format!("N-{serial}")));
    nef.sync().await;
    rtw.sync().await;
    (rtw, nef)
}

pub async fn final_stemi(server: &Server, serial: u32) -> (Crew, Crew) {
    let (mut rtw, mut nef) = open_stemi(server, serial).await;
    sign_both(&mut rtw, &mut nef).await;
    (rtw, nef)
}

/// Gives every term of the `stemi` mission an official code.
pub fn import_codes(server: &Server) -> String {
    let mut command = server.command(&["codes", "import", "--assign", "uf-heparin=2401", "--apply"]);
    run(command.arg(fixture_path("codes.xlsx"))).exits(0)
}

pub async fn march(office: &Client, projekt_id: &str) -> Ledger {
    let ledger = office.get(&format!("/registry/ledger?projekt_id={projekt_id}&month=2026-03")).await.ok();
    serde_json::from_value(ledger).unwrap()
}

/// The texts of all elements with this name.
pub fn values<'a>(xml: &'a str, tag: &str) -> Vec<&'a str> {
    xml.split(&format!("<{tag}>")).skip(1).map(|rest| rest.split_once('<').unwrap().0).collect()
}
