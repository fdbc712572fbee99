//! PostgreSQL as its own manual has people run it, and as it fails.

use std::{
    fs,
    net::TcpListener,
    process::Command,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use rendezvous_server::store::Store;
use rendezvous_tests::{Launch, Postgres, Server, is_second_run, rendezvous, until};
use serde_json::json;

use crate::{
    backups::{assert_prints, back_up},
    crew::{Crew, glucose_at, two_crews},
};

fn node(database: String) -> Server {
    Launch { database: Some(database), ..Launch::demo_on_sqlite() }.start()
}

/// Passes connections on to `port` until it is told to hang. It then still accepts, and closes nothing.
fn proxy(port: u16, hangs: Arc<AtomicBool>) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let own_port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for near in listener.incoming().map_while(Result::ok) {
            let Ok(far) = std::net::TcpStream::connect(("127.0.0.1", port)) else { return };
            for (from, to) in [(&near, &far), (&far, &near)] {
                let (mut from, mut to, hangs) =
                    (from.try_clone().unwrap(), to.try_clone().unwrap(), hangs.clone());
                to.set_nodelay(true).unwrap();
                std::thread::spawn(move || {
                    let mut bytes = [0; 16_384];
                    while let Ok(count @ 1..) = std::io::Read::read(&mut from, &mut bytes) {
                        if !hangs.load(Ordering::Relaxed) {
                            std::io::Write::write_all(&mut to, &bytes[..count]).ok();
                        }
                    }
                    to.shutdown(std::net::Shutdown::Both).ok();
                });
            }
        }
    });
    own_port
}

#[tokio::test]
async fn a_host_that_hangs_is_passed_over_at_the_start_and_later() {
    if is_second_run() {
        return;
    }
    let (cluster, hangs) = (Postgres::start(), Arc::<AtomicBool>::default());
    let (first, second) = (proxy(cluster.port, hangs.clone()), cluster.port);
    let server = node(format!(
        "postgres://rendezvous@127.0.0.1:{first},127.0.0.1:{second}/postgres?target_session_attrs=primary&connect_timeout=2"
    ));
    let mut rtw = Crew::start(&server, "rtw-1");
    rtw.sync().await;

    hangs.store(true, Ordering::Relaxed);
    rtw.write("event/after", glucose_at("23:59"));
    until("it is confirmed", async || rtw.device.sync().await.ok()).await;
    assert_prints(&mut server.command(&["verify"]), 0, "1 records with 1 entries");
    let only = format!("postgres://rendezvous@127.0.0.1:{first}/postgres?connect_timeout=1");
    assert_prints(rendezvous().args(["verify", "--database", &only]), 2, "no answer within 1s");
}

#[tokio::test]
async fn nothing_is_confirmed_that_the_required_standby_lacks() {
    if is_second_run() {
        return;
    }
    let primary = Postgres::start();
    primary.configure("synchronous_commit = local\nclient_min_messages = error");
    let (standby, url) = (primary.synchronous_standby(), primary.url("postgres"));
    let is_synchronous = || Postgres::execute(&url, "SELECT sync_state FROM pg_stat_replication") == ["sync"];
    until("the standby is synchronous", async || is_synchronous().then_some(())).await;
    let server =
        node(format!("postgres://rendezvous@127.0.0.1:{},127.0.0.1:{}/postgres", standby.port, primary.port));
    let (mut rtw, nef) = two_crews(&server).await;

    standby.crash();
    let readiness = async || server.anonymous().get("//readyz").await;
    let unready =
        until("it is not ready", async || Some(readiness().await).filter(|it| it.status != 200)).await;
    assert!(unready.problem(503, "store-unavailable")["detail"].to_string().contains("no write"));
    assert_prints(&mut server.command(&["verify"]), 0, "in order");

    let cancel_waits = async {
        loop {
            Postgres::execute(
                &url,
                "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'",
            );
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    };
    rtw.write("event/late", glucose_at("23:59"));
    let try_twice = async {
        // The second time, the primary has it all already.
        for _ in 0..2 {
            let signed = nef.post("/signatures", json!({ "heads": nef.heads(), "staff": "s-1" })).await;
            signed.problem(503, "store-unavailable");
            assert_eq!(Postgres::execute(&url, "SELECT unit FROM signatures"), ["nef-1"]);
            assert!(rtw.device.sync().await.is_err());
        }
    };
    tokio::select! { () = try_twice => {}, () = cancel_waits => {} }

    standby.resume();
    until("it is ready", async || (readiness().await.status == 200).then_some(())).await;
    rtw.sync().await;
    assert_eq!(rtw.status().await["heads"], json!(rtw.heads()));
}

/// The host, the `sslmode`, the authority, and the fault if there is one.
type Attempt = (&'static str, &'static str, &'static str, &'static str);

/// "Creating Certificates" in PostgreSQL's manual, and some that must not be trusted.
const RECIPES: &str = r#"
    new() { openssl req -new -nodes -text -out $1.csr -keyout $1.key -subj "/CN=$2" "${@:3}"; chmod og-rwx $1.key; }
    sign() { openssl x509 -req -in $1.csr -text -days 365 -CA $2.crt -CAkey $2.key -CAcreateserial -out $1.crt "${@:3}"; }
    authority="-extfile /etc/ssl/openssl.cnf -extensions v3_ca"
    curve="-newkey ec -pkeyopt ec_paramgen_curve:P-256"
    new simple localhost -x509 -days 365; mv simple.csr simple.crt
    new root root.example; openssl x509 -req -in root.csr -text -days 3650 $authority -signkey root.key -out root.crt
    new signed localhost; sign signed root
    new middle middle.example $curve; sign middle root $authority
    new chained 127.0.0.1 $curve; sign chained middle; cat middle.crt >>chained.crt

    new impostor root.example -x509 $curve; mv impostor.csr impostor.crt
    new forged localhost $curve; sign forged signed; cat signed.crt >>forged.crt
    new expired localhost $curve; sign expired root -days -1
"#;

#[test]
fn certificates_by_the_manuals_recipes_are_verified_as_libpq_does() {
    if is_second_run() {
        return;
    }
    let cluster = Postgres::start();
    let folder = cluster.data();
    assert_prints(Command::new("bash").args(["-ec", RECIPES]).current_dir(&folder), 0, "");
    fs::write(folder.join("pg_hba.conf"), "hostssl all all 127.0.0.1/32 trust\n").unwrap();
    let (by_name, by_address) = ("host=localhost&hostaddr=127.0.0.1", "hostaddr=127.0.0.1");
    let cases: [(&str, &str, &[Attempt]); 6] = [
        (
            "simple",
            "1.3",
            &[(by_name, "verify-full", "simple", ""), (by_name, "verify-ca", "root", "UnknownIssuer")],
        ),
        (
            "signed",
            "1.3",
            &[
                (by_name, "verify-full", "root", ""),
                (by_address, "verify-ca", "root", ""),
                (by_address, "verify-full", "root", "NotValidForName"),
                (by_name, "verify-ca", "impostor", "UnknownIssuer"),
            ],
        ),
        ("signed", "1.2", &[(by_name, "require", "root", "")]),
        (
            "chained",
            "1.3",
            &[(by_address, "prefer", "root", ""), (by_name, "verify-full", "root", "NotValidForName")],
        ),
        ("forged", "1.3", &[(by_name, "verify-ca", "root", "UnknownIssuer")]),
        ("expired", "1.3", &[(by_name, "verify-ca", "root", "Expired")]),
    ];
    for (certificate, version, attempts) in cases {
        cluster.hand_over(&folder.join(format!("{certificate}.key")));
        cluster.configure(&format!(
            "ssl = on\nssl_cert_file = '{certificate}.crt'\nssl_key_file = '{certificate}.key'
            ssl_max_protocol_version = 'TLSv{version}'\nfsync = off"
        ));
        cluster.crash();
        cluster.resume();
        for (host, mode, root, fault) in attempts {
            let (port, root) = (cluster.port, folder.join(format!("{root}.crt")));
            let url = format!(
                "postgres://rendezvous@/postgres?{host}&port={port}&sslmode={mode}&sslrootcert={}",
                root.display()
            );
            let said = Store::postgres(&url, None).err().map(|error| error.to_string()).unwrap_or_default();
            assert!(
                said.contains(fault) && said.is_empty() == fault.is_empty(),
                "{certificate}, {url}: {said}"
            );
            let libpq = Command::new("psql").args([&url, "-c", "SELECT"]).output().unwrap();
            assert!(libpq.status.success() || !said.is_empty(), "only libpq refuses {certificate}, {url}");
        }
    }
}

#[test]
fn a_database_that_cannot_hold_every_name_is_refused_and_can_still_be_backed_up() {
    let cluster = Postgres::start();
    let admin = cluster.url("postgres");
    Postgres::execute(&admin, "CREATE DATABASE narrow ENCODING 'LATIN1' TEMPLATE template0");
    let mut server = node(cluster.url("template1"));
    server.stop();
    let start = |server: &Server| server.command(&["demo", "--listen", "127.0.0.1:0"]);

    // As if 0.1.0 had filled it.
    Postgres::execute(
        &admin,
        "UPDATE pg_database SET encoding = pg_char_to_encoding('LATIN1') WHERE datname = 'template1'",
    );
    assert_prints(&mut start(&server), 2, "its encoding is LATIN1");
    let backup = back_up(&server, "backup");

    server.launch.database = Some(cluster.url("narrow"));
    assert_prints(&mut start(&server), 2, "its encoding is LATIN1");
    assert_prints(&mut server.command(&["restore", &backup]), 2, "--encoding UTF8");
}
