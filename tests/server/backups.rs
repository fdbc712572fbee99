use std::{
    fs,
    io::Write,
    os::unix::fs::PermissionsExt,
    path::Path,
    process::{Command, Stdio},
};

use rendezvous_server::store::Store;
use rendezvous_tests::{Launch, Server, rendezvous, shared_database};
use serde_json::json;

use crate::crew::{Crew, assert_is_new_year_export, finalized, glucose_at, two_crews};

/// The exit code, and all that was printed.
pub fn run(command: &mut Command) -> (i32, String) {
    let output = command.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[track_caller]
pub fn assert_prints(command: &mut Command, code: i32, words: &str) {
    let (actual, printed) = run(command);
    assert!(actual == code && printed.contains(words), "exit code {actual}:\n{printed}");
}

pub fn back_up(server: &Server, name: &str) -> String {
    let file = server.scratch.path().join(name).to_str().unwrap().to_owned();
    assert_prints(&mut server.command(&["backup", &file]), 0, "Everything is in order");
    file
}

/// The same address and tokens, on a new store that holds only the backup.
fn restore(server: &mut Server, backup: &str) {
    server.kill();
    let access = fs::read(server.data.join("access.json")).unwrap();
    fs::remove_dir_all(&server.data).unwrap();
    server.launch.database = Launch::demo().database;
    assert_prints(&mut server.command(&["restore", backup]), 0, "Everything is in order");
    fs::write(server.data.join("access.json"), access).unwrap();
    server.resume();
}

#[tokio::test]
async fn a_backup_taken_during_a_mission_restores_and_the_devices_send_the_rest() {
    let mut server = Server::demo();
    let (mut early, _) = finalized(&server).await;
    let mut backing_up = server.command(&["backup", server.scratch.path().join("backup").to_str().unwrap()]);
    let backing_up = std::thread::spawn(move || run(&mut backing_up));
    let mut busy = Crew::start(&server, "rtw-2");
    for dose in (0..500).take_while(|dose| *dose == 0 || !backing_up.is_finished()) {
        busy.write(&format!("event/{dose}"), glucose_at("23:59"));
        busy.device.sync().await.unwrap();
    }
    assert_eq!(backing_up.join().unwrap().0, 0);
    let (mut rtw, mut nef) = finalized(&server).await;

    let backup = server.scratch.path().join("backup");
    restore(&mut server, backup.to_str().unwrap());
    [&mut early, &mut busy, &mut rtw, &mut nef].into_iter().for_each(|crew| crew.move_to(&server));
    assert_is_new_year_export(&early.export().await);
    rtw.http.get(&rtw.path("")).await.problem(404, "unknown-record");

    rtw.sync().await;
    assert_eq!(rtw.sign().await["state"], "open", "it must wait for the NEF, whose entries it relayed");
    nef.sync().await;
    nef.sign().await;
    assert_is_new_year_export(&nef.export().await);
    busy.sync().await;
    assert_eq!(busy.status().await["heads"], json!(busy.heads()));
}

#[tokio::test]
async fn devices_may_remove_a_record_only_once_a_backup_covers_its_final_state() {
    let server = Server::demo();
    let (mut rtw, nef) = two_crews(&server).await;
    back_up(&server, "first");
    rtw.sign().await;
    assert_eq!(nef.sign().await["removable"], false);
    back_up(&server, "second");
    assert_eq!(nef.status().await["removable"], true);
    rtw.write("event/late", glucose_at("23:59"));
    rtw.sync().await;
    assert_eq!(rtw.sign().await["removable"], false);

    let trusting = Launch::demo().args(&["--remove-without-backup"]).start();
    assert_eq!(finalized(&trusting).await.0.status().await["removable"], true);
}

#[tokio::test]
async fn backup_and_restore_overwrite_nothing() {
    let server = Server::demo();
    let (rtw, _) = finalized(&server).await;
    let file = back_up(&server, "backup");
    assert_prints(&mut server.command(&["backup", &file]), 2, "exists already");
    assert_prints(&mut server.command(&["restore", &file]), 2, "not empty");
    assert_prints(server.command(&["restore"]).arg(server.data.join("access.json")), 2, "not a backup");
    assert_prints(
        rendezvous().args(["backup", "x", "--data"]).arg(server.data.join("typo")),
        2,
        "there is no store",
    );
    assert_is_new_year_export(&rtw.export().await);
}

fn tampered(backup: &str, sql: &str) -> tempfile::NamedTempFile {
    let copy = tempfile::NamedTempFile::new().unwrap();
    fs::copy(backup, &copy).unwrap();
    let unguard = "DROP TRIGGER audit_is_never_changed; DROP TRIGGER audit_is_never_cut;";
    rusqlite::Connection::open(&copy).unwrap().execute_batch(&format!("{unguard} {sql}")).unwrap();
    copy
}

fn verify(file: &Path) -> Command {
    let mut command = rendezvous();
    command.arg("verify").arg(file);
    command
}

#[tokio::test]
async fn verify_finds_each_kind_of_damage() {
    let server = Server::demo();
    finalized(&server).await;
    let backup = back_up(&server, "backup");
    for (sql, fault) in [
        ("UPDATE audit SET actor = 'server' WHERE seq = 4", "row 4"),
        ("DELETE FROM audit WHERE seq = 2", "rows 2 to 2 are missing"),
        (
            "UPDATE exports SET xml = replace(xml, '<Geschlecht>02', '<Geschlecht>01')",
            "not the one that was finalized",
        ),
        (
            "UPDATE export_sets SET data_set = replace(data_set, '1940', '1941')",
            "the data sets of revision 1",
        ),
        ("UPDATE export_sets SET mission_date = '2025-11-30'", "the data sets of revision 1"),
        ("UPDATE export_sets SET is_current = 0", "current export"),
        ("DELETE FROM signatures WHERE unit = 'nef-1'", "signatures are not those"),
        (
            "DELETE FROM changes WHERE position = (SELECT MAX(position) FROM changes)",
            "was confirmed, and is missing",
        ),
        (
            "UPDATE changes SET bytes = CAST(replace(CAST(bytes AS TEXT), 'glukose', 'morphin') AS BLOB)",
            "the changes of",
        ),
        ("PRAGMA foreign_keys = ON; DELETE FROM documents", "neither stored nor erased"),
    ] {
        assert_prints(&mut verify(tampered(&backup, sql).path()), 1, fault);
    }
    let refused = rusqlite::Connection::open(&backup).unwrap().execute("DELETE FROM audit", []);
    assert!(refused.unwrap_err().to_string().contains("append-only"));
}

#[tokio::test]
async fn a_store_from_a_newer_version_is_refused_and_left_alone() {
    let mut server = Launch::demo_on_sqlite().start();
    server.stop();
    let file = server.data.join("rendezvous.sqlite");
    rusqlite::Connection::open(&file).unwrap().execute("INSERT INTO migrations VALUES (9999)", []).unwrap();
    let before = fs::read(&file).unwrap();
    assert_prints(&mut server.command(&["demo", "--listen", "127.0.0.1:0"]), 2, "install the newer version");
    assert_prints(&mut verify(&file), 2, "install the newer version");
    assert!(fs::read(&file).unwrap() == before);
}

#[test]
fn a_store_that_no_server_has_used_gives_no_backup() {
    let folder = tempfile::tempdir().unwrap();
    drop(Store::sqlite(&folder.path().join("rendezvous.sqlite")).unwrap());
    let (file, mut command) = (folder.path().join("backup"), rendezvous());
    command.arg("backup").arg(&file).arg("--data").arg(folder.path());
    command.args(shared_database().iter().flat_map(|url| ["--database", url]));
    assert_prints(&mut command, 2, "no server has used this store");
    assert!(!file.exists());
}

#[test]
fn the_store_a_backup_and_a_restored_store_are_their_owners_alone_in_a_folder_open_to_all() {
    let folder = tempfile::tempdir().unwrap();
    fs::set_permissions(&folder, fs::Permissions::from_mode(0o755)).unwrap();
    let server = Launch { data: Some(folder.path().to_owned()), ..Launch::demo_on_sqlite() }.start();
    let backup = back_up(&server, "backup");
    let restored = server.scratch.path().join("restored");
    assert_prints(rendezvous().args(["restore", &backup, "--data"]).arg(&restored), 0, "in order");

    let files = [folder.path(), &restored].into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    for file in files.map(|file| file.unwrap().path()).chain([backup.into()]) {
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o077, 0, "{}", file.display());
    }
}

#[tokio::test]
async fn one_damaged_record_stops_neither_the_work_list_nor_a_board_nor_a_backup() {
    let server = Launch::demo_on_sqlite().start();
    let mut rtw = Crew::start(&server, "rtw-1");
    rtw.sync().await;
    let arrival = json!({ "hospital": "klinikum", "arrival_at": jiff::Timestamp::now() });
    rtw.http.put(&rtw.path("/pre-notification"), arrival).await.ok();
    let store = rusqlite::Connection::open(server.data.join("rendezvous.sqlite")).unwrap();
    store.execute("UPDATE documents SET profile = 'sqr-bx'", []).unwrap();
    rtw.write("patient/Geschlecht", json!("01"));
    rtw.device.sync().await.unwrap();

    assert_eq!(server.client("office").get("/work-list").await.ok()["records"][0]["id"], json!(rtw.id));
    let board = server.client("hospital").get("/hospital/board").await.ok();
    assert_eq!(
        (&board["arrivals"][0]["state"], &board["arrivals"][0]["patient"]),
        (&json!("expected"), &json!(null))
    );
    let file = server.scratch.path().join("backup");
    assert_prints(server.command(&["backup"]).arg(&file), 1, &format!("fault: record {}", rtw.id));
    assert!(file.exists());
}

pub fn names_in(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names
}

#[tokio::test]
async fn the_store_of_a_crashed_server_restores_with_its_newest_commits_and_is_left_alone() {
    let mut server = Launch::demo_on_sqlite().start();
    finalized(&server).await;
    let [file, log, index] =
        ["", "-wal", "-shm"].map(|end| server.data.join(format!("rendezvous.sqlite{end}")));
    assert_prints(&mut verify(&file), 0, "Checked 1 records");
    server.kill();
    let link = server.scratch.path().join("link");
    std::os::unix::fs::symlink(&file, &link).unwrap();
    assert_prints(&mut verify(&link), 0, "and 1 exports");

    fs::remove_file(index).unwrap();
    let state = || (names_in(&server.data), fs::read(&file).unwrap(), fs::read(&log).unwrap());
    let (before, restored) = (state(), server.scratch.path().join("restored"));
    assert_prints(rendezvous().arg("restore").arg(&file).arg("--data").arg(&restored), 0, "and 1 exports");
    assert!(state() == before);
    assert_prints(rendezvous().args(["verify", "--data"]).arg(&restored), 0, "and 1 exports");

    fs::remove_file(&file).unwrap();
    assert_prints(
        server.command(&["restore"]).arg(restored.join("rendezvous.sqlite")),
        2,
        "an earlier store",
    );
}

#[tokio::test]
async fn a_backup_that_is_cut_off_or_overwritten_is_a_fault_and_restores_nothing() {
    let server = Server::demo();
    let whole = fs::read(back_up(&server, "backup")).unwrap();
    let (file, target) = (server.scratch.path().join("broken"), server.scratch.path().join("target"));
    let mut overwritten = whole.clone();
    overwritten[whole.len() / 2..].fill(0xA5);
    let cut = [0, 9, 50, 4096, whole.len() / 2, whole.len() - 1].map(|length| &whole[..length]);
    for broken in cut.into_iter().chain([&overwritten[..]]) {
        fs::write(&file, broken).unwrap();
        assert_prints(&mut verify(&file), 1, "fault: ");
        assert_prints(rendezvous().arg("restore").arg(&file).arg("--data").arg(&target), 1, "fault: ");
        assert_eq!(names_in(&target), [""; 0]);
    }
}

#[tokio::test]
async fn a_killed_backup_or_restore_leaves_no_copy_behind() {
    let server = Server::demo();
    finalized(&server).await;
    let whole = fs::read(back_up(&server, "backup")).unwrap();
    let folder = server.scratch.path().join("target");
    // As 0.1.0 left it.
    fs::create_dir_all(folder.join(".rendezvous-restore-a1b2c3")).unwrap();
    fs::write(folder.join(".rendezvous-restore-a1b2c3/.tmpd4e5f6"), &whole).unwrap();

    let mut restore = rendezvous();
    let mut restore =
        restore.args(["restore", "/dev/stdin", "--data"]).arg(&folder).stdin(Stdio::piped()).spawn().unwrap();
    // The pipe holds much less, so most of it has been copied when this returns.
    restore.stdin.as_mut().unwrap().write_all(&whole).unwrap();
    restore.kill().and_then(|()| restore.wait()).unwrap();
    assert_eq!(names_in(&folder), [""; 0]);

    // The limit on file size ends it with a signal, in the middle of the copy.
    let backup = server.command(&["backup", folder.join("backup").to_str().unwrap()]);
    let mut limited = Command::new("prlimit");
    limited
        .args([&format!("--fsize={}", whole.len() - 4096), "--core=0"])
        .arg(backup.get_program())
        .args(backup.get_args());
    assert_eq!(limited.status().unwrap().code(), None);
    assert_eq!(names_in(&folder), [""; 0]);
}
