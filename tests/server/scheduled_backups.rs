use std::{fs, path::Path, process::Command};

use rendezvous_tests::{Launch, Server, rendezvous, repository, until};
use serde_json::json;

use crate::{
    backups::{assert_prints, names_in, run},
    crew::{Crew, assert_is_new_year_export, finalized, glucose_at},
};

const EVERY_SECOND: [&str; 2] = ["--backup-every-hours", "0.0003"];

/// The first block of code in this language below a heading of the operators' manual.
fn from_manual(page: &str, heading: &str, language: &str) -> String {
    let text = fs::read_to_string(repository().join("docs/operators").join(page)).unwrap();
    let (_, block) = text.split_once(heading).unwrap().1.split_once(&format!("```{language}\n")).unwrap();
    block.split_once("```").unwrap().0.to_owned()
}

/// A machine with the package, below a folder of the test's, and with one user.
struct Machine<'a>(&'a Path);

impl Machine<'_> {
    fn localized(&self, text: &str) -> String {
        let root = self.0.display();
        text.replace("/var/", &format!("{root}/var/")).replace("/etc/", &format!("{root}/etc/"))
    }

    /// Answers what the commands print.
    fn runs(&self, commands: &str) -> String {
        let rv = from_manual("operating.md", "so write `rv`", "sh");
        let script = format!(
            r#"sudo() {{ [ "$1" != -u ] || shift 2; "$@"; }}
            rendezvous() {{ "$BINARY" "$@"; }}
            systemctl() {{ echo "systemctl $1"; }}
            {}
            {}"#,
            rv.lines().next().unwrap(),
            commands.replace("-o rendezvous -g rendezvous", "")
        );
        let mut shell = Command::new("bash");
        shell.args(["-eo", "pipefail", "-c", &self.localized(&script)]).current_dir(self.0);
        let (code, printed) = run(shell.env("BINARY", rendezvous().get_program()));
        assert_eq!(code, 0, "{printed}");
        printed
    }
}

#[tokio::test]
async fn the_manuals_drill_restores_an_encrypted_scheduled_backup_and_the_tablets_go_on() {
    let root = tempfile::tempdir().unwrap();
    let (machine, backups) = (Machine(root.path()), root.path().join("var/backups/rendezvous"));
    machine.runs("mkdir -p /etc/rendezvous /var/backups/rendezvous");
    let printed = machine.runs(&from_manual("backups.md", "## On a schedule", "sh"));
    let public_key = printed.split_whitespace().find(|word| word.starts_with("age1")).unwrap();
    let settings = fs::read_to_string(repository().join("packaging/rendezvous.toml")).unwrap()
        + &from_manual("backups.md", "## On a schedule", "toml").replace("age1…", public_key);
    let config = root.path().join("etc/rendezvous/rendezvous.toml");
    fs::write(&config, machine.localized(&settings)).unwrap();

    let launch = Launch { data: Some(root.path().join("var/lib/rendezvous")), ..Launch::demo() };
    let launch = launch.args(&["--config", config.to_str().unwrap()]);
    let mut server = launch.clone().args(&EVERY_SECOND).start();
    let (mut early, _) = finalized(&server).await;
    until("a backup covers it", async || (early.status().await["removable"] == true).then_some(())).await;
    server.launch = launch;
    server.restart();
    let (mut rtw, mut nef) = finalized(&server).await;
    assert_eq!(rtw.status().await["removable"], false);
    until("the metrics have it", async || (server.metric("last_backup_seconds").await > 0).then_some(()))
        .await;
    let earlier = names_in(&backups);
    let newest = backups.join(earlier.last().unwrap());
    assert!(!String::from_utf8_lossy(&fs::read(&newest).unwrap()).contains("hypoglykaemie"));

    server.kill();
    let printed = machine.runs(&from_manual("backups.md", "## Restoring", "sh"));
    assert_eq!(printed.matches("Checked 1 records").count(), 2, "{printed}");
    assert!(printed.ends_with("Everything is in order.\nsystemctl start\n"), "{printed}");
    server.launch.database = None;
    server.resume();

    // The crews have kept their tablets, with the address and the tokens in them.
    assert_is_new_year_export(&early.export().await);
    early.write("event/after", glucose_at("23:59"));
    early.sync().await;
    assert_eq!(early.status().await["heads"], json!(early.heads()));
    for crew in [&mut rtw, &mut nef] {
        crew.sync().await;
        crew.sign().await;
    }
    assert_is_new_year_export(&nef.export().await);

    // The restored service backs up again, and `age` itself reads that.
    let new = async || {
        names_in(&backups).into_iter().find(|name| name.ends_with(".age") && !earlier.contains(name))
    };
    let new = until("it has backed up", new).await;
    machine.runs(&format!("age -d -i backup-key.txt /var/backups/rendezvous/{new} >plain; rv verify plain"));
    assert!(newest.exists());
}

#[test]
fn an_encrypted_backup_says_what_is_wrong_with_its_key_or_with_itself() {
    let server = Server::demo();
    let machine = Machine(server.scratch.path());
    let keys = machine
        .runs("for key in a b c; do age-keygen -o $key 2>/dev/null; done; age-keygen -y a; age-keygen -y b");
    let [a, b, c, file] =
        ["a", "b", "c", "backup"].map(|name| machine.0.join(name).to_str().unwrap().to_owned());
    let back_up = |keys: &str| server.command(&["backup", &file, "--backup-recipient", keys]);
    let secret = fs::read_to_string(&a).unwrap().lines().last().unwrap().to_owned();
    let (code, printed) = run(&mut back_up(&secret));
    assert!(code == 2 && printed.contains("secret key") && !printed.contains(&secret), "{printed}");
    assert_prints(&mut back_up(&keys[..40]), 2, "no public key");
    assert_prints(&mut back_up(&keys.trim().replace('\n', ",")), 0, "in order");

    let verify = |key: &str| server.command(&["verify", &file, "--identity", key]);
    assert_prints(&mut server.command(&["verify", &file]), 2, "--identity");
    assert_prints(&mut verify(&a), 0, "in order");
    assert_prints(&mut verify(&b), 0, "in order");
    assert_prints(&mut verify(&c), 2, "not encrypted to any key");
    assert_prints(&mut verify(&file), 2, "cannot read a secret key");
    let mut whole = fs::read(&file).unwrap();
    let middle = whole.len() / 2;
    for length in [30, middle, whole.len() - 1] {
        fs::write(&file, &whole[..length]).unwrap();
        assert_prints(&mut verify(&a), 1, "cut off");
    }
    whole[middle] ^= 1;
    fs::write(&file, whole).unwrap();
    assert_prints(&mut verify(&a), 1, "changed");
}

#[tokio::test]
async fn rotation_keeps_the_newest_sound_backups_and_all_that_is_not_its_own() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("not mounted");
    let args = ["--backup-folder", folder.to_str().unwrap(), "--backup-keep", "2"];
    let mut server = Launch::demo_on_sqlite().args(&args).args(&EVERY_SECOND).start();
    assert!(server.logged("the backup failed", 1).await.contains("not mounted"));
    assert!(server.metric("backup_failures_total").await > 0);
    assert_eq!(server.metric("last_backup_seconds").await, 0);

    fs::create_dir(&folder).unwrap();
    let foreign = ["monday.sqlite", "rendezvous-20200101T000000Z-store-000000000000-1.sqlite"];
    foreign.iter().for_each(|name| fs::write(folder.join(name), "").unwrap());
    Crew::start(&server, "rtw-1").sync().await;
    server.logged("removed an old backup", 1).await;
    let store = rusqlite::Connection::open(server.data.join("rendezvous.sqlite")).unwrap();
    store.execute("UPDATE documents SET profile = 'sqr-bx'", []).unwrap();
    server.logged("a store with faults", 3).await;
    server.stop();

    let names = names_in(&folder);
    let (faulty, sound): (Vec<_>, Vec<_>) = names[2..].iter().partition(|name| name.contains("-faulty"));
    assert!(names[..2] == foreign && faulty.len() == 2 && sound.len() == 2, "{names:?}");
    let made = server.log().matches("backed up and verified").count();
    assert!(sound[0].ends_with(&format!("-{}.sqlite", made - 1)), "{names:?}");
    assert_prints(rendezvous().arg("verify").arg(folder.join(sound[1])), 0, "in order");
}

#[tokio::test]
async fn a_store_that_is_not_set_up_adds_no_backup_that_could_be_taken_for_the_newest() {
    let folder = tempfile::tempdir().unwrap();
    let args = ["--backup-folder", folder.path().to_str().unwrap(), "--log-level", "debug"];
    Launch::serve().args(&args).start().logged("nothing to back up yet", 1).await;
    assert_eq!(names_in(folder.path()), [""; 0]);
}
