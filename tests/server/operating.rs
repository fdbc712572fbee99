use std::{fs, net::TcpListener, path::Path, process::Command};

use rendezvous_client_core::{client::ClientError, sync::Heard};
use rendezvous_tests::{Client, Launch, Server, rendezvous, until};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::{
    backups::{assert_prints, run},
    crew::{Crew, finalized},
};

fn serve_in(data: &Path, listen: &str) -> Command {
    let mut command = rendezvous();
    command.args(["serve", "--listen", listen, "--data"]).arg(data);
    command
}

#[test]
fn a_start_that_cannot_work_says_why_and_creates_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let (data, taken) = (scratch.path().join("data"), TcpListener::bind("127.0.0.1:0").unwrap());
    assert_prints(&mut serve_in(&data, &taken.local_addr().unwrap().to_string()), 2, "already in use");
    assert_prints(&mut serve_in(&data, "0.0.0.0:0"), 2, "--allow-plain-http");
    assert_prints(&mut serve_in(&data, "8080"), 2, "no address");
    assert_prints(serve_in(&data, "127.0.0.1:0").args(["--time-zone", "Stuttgart"]), 2, "no time zone");
    assert_prints(serve_in(&data, "127.0.0.1:0").args(["--tls-cert", "a.pem"]), 2, "go together");
    assert!(!data.exists());

    // A file in the way stops root too, which permissions do not.
    fs::write(&data, "").unwrap();
    assert_prints(&mut serve_in(&data.join("below"), "127.0.0.1:0"), 2, "cannot write to the data folder");
}

#[test]
fn a_demo_and_a_service_refuse_each_others_store() {
    let (service, demo) = (Launch::serve().start(), Server::demo());
    assert_prints(&mut service.command(&["demo", "--listen", "127.0.0.1:0"]), 2, "not a demo's");
    assert_prints(&mut demo.command(&["serve", "--listen", "127.0.0.1:0"]), 2, "is a demo's");
}

#[tokio::test]
async fn a_flag_wins_over_the_environment_and_that_over_the_file() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("settings.toml");
    fs::write(
        &file,
        "\u{feff}profile = \"base\"\r\ntime_zone = \"Europe/Vienna\"\r\ndevice-keep-hours = 1\r\n",
    )
    .unwrap();
    let wrapper = [
        "env",
        "RENDEZVOUS_TIME_ZONE=Europe/Zurich",
        "RENDEZVOUS_DEVICE_KEEP_HOURS=2",
        "RENDEZVOUS_REMOVE_WITHOUT_BACKUP=1",
    ]
    .map(String::from)
    .into();
    let launch = Launch { wrapper, ..Launch::demo() };
    let server = launch.args(&["--config", file.to_str().unwrap(), "--device-keep-hours", "3"]).start();
    let setup = server.client("rtw-1").get("/device").await.ok();
    assert_eq!(
        json!([setup["profile"], setup["time_zone"], setup["keep_hours"]]),
        json!(["base", "Europe/Zurich", 3])
    );

    fs::write(&file, "lisen = \"127.0.0.1:1\"").unwrap();
    assert_prints(rendezvous().args(["serve", "--config"]).arg(&file), 2, "no setting `lisen`");

    fs::write(&file, "profile = \"base\"\ndatabase = postgres://user:geheim@127.0.0.1/name").unwrap();
    let (code, printed) = run(rendezvous().args(["serve", "--config"]).arg(&file));
    assert!(code == 2 && printed.contains("line 2") && !printed.contains("geheim"), "{printed}");
}

#[test]
fn completions_know_the_commands() {
    assert_prints(rendezvous().args(["completions", "bash"]), 0, "move-to-postgres");
}

#[tokio::test]
async fn logs_and_metrics_hold_no_patient_data_token_or_ticket() {
    let args = ["--log-level", "trace", "--log-format", "json", "--metrics-listen", "127.0.0.1:0"];
    let mut server = Launch::demo().args(&args).start();
    let (mut rtw, _) = finalized(&server).await;
    rtw.write("patient/family-name", json!("Unverwechselbar"));
    rtw.sync().await;
    rtw.export().await;
    rtw.post("/signatures", json!({ "heads": "Unverwechselbar" })).await.problem(400, "bad-json");

    let log = server.log();
    let metrics_url = log.split_once("Metrics at ").unwrap().1.split_once("/metrics").unwrap().0;
    let metrics = Client::new(metrics_url).get("//metrics").await.text;
    assert!(metrics.contains(r#"route="/api/v1/records/{id}/export",status="200"} 1"#), "{metrics}");
    assert!(metrics.contains("rendezvous_changes_stored_total 50"), "{metrics}");
    server.stop();

    // Standard output has the demo's links, with their tokens.
    let log =
        until("the log is complete", async || Some(server.log()).filter(|log| log.contains("shutting down")))
            .await;
    let lines: Vec<Value> =
        log.lines().filter(|line| line.starts_with('{')).map(|line| line.parse().unwrap()).collect();
    assert!(lines.iter().any(|line| line["route"] == "/sync"));
    let written = format!("{}{metrics}", json!(lines));
    for secret in [
        "Unverwechselbar",
        "1940-01",
        "ticket=",
        &server.token("rtw-1"),
        rtw.code.as_str(),
        &rtw.id.to_string(),
    ] {
        assert!(!written.contains(secret), "{secret} leaked");
    }
}

#[tokio::test]
async fn a_shutdown_finishes_requests_under_way_and_tells_the_sockets() {
    let mut server = Server::demo();
    let mut rtw = Crew::start(&server, "rtw-1");
    rtw.sync().await;
    server.anonymous().get("//readyz").await.ok();

    let body = json!({ "code": rtw.code }).to_string();
    let mut slow = tokio::net::TcpStream::connect(server.url.trim_start_matches("http://")).await.unwrap();
    let (token, length) = (server.token("nef-1"), body.len());
    let head = format!(
        "POST /api/v1/records HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nAuthorization: Bearer {token}\r\nContent-Length: {length}\r\n\r\n"
    );
    slow.write_all(head.as_bytes()).await.unwrap();
    slow.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).await.unwrap();

    let stopping = std::thread::spawn(move || server.stop());
    let told = loop {
        match rtw.device.next().await {
            Ok(Heard::Error { code, .. }) | Err(ClientError::Reported { code, .. }) => break code,
            other => drop(other.unwrap()),
        }
    };
    assert_eq!(told.to_string(), "shutting-down");
    rtw.device.disconnect();
    slow.write_all(body.as_bytes()).await.unwrap();
    let mut answer = String::new();
    slow.read_to_string(&mut answer).await.unwrap();
    assert!(answer.starts_with("HTTP/1.1 200"), "{answer}");
    assert!(stopping.join().unwrap().success());
}

/// Writes `key.pem`, and `cert.pem` for 127.0.0.1, which is its own authority.
pub fn self_signed(folder: &Path) {
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE -keyout key.pem -out cert.pem";
    assert_prints(Command::new("openssl").args(request.split_whitespace()).current_dir(folder), 0, "");
}

#[tokio::test]
async fn tls_is_built_in_and_every_answer_is_hardened() {
    let scratch = tempfile::tempdir().unwrap();
    self_signed(scratch.path());
    let [certificate, key] =
        ["cert.pem", "key.pem"].map(|name| scratch.path().join(name).to_str().unwrap().to_owned());
    let server = Launch::demo().args(&["--tls-cert", &certificate, "--tls-key", &key]).start();
    assert!(server.url.starts_with("https://"));

    let trusted = reqwest::Certificate::from_pem(&fs::read(&certificate).unwrap()).unwrap();
    rendezvous_server::tls::install_provider();
    let client = reqwest::Client::builder().tls_certs_only([trusted]).no_proxy().build().unwrap();
    for (path, status) in [("/", 200), ("/healthz", 200), ("/api/v1/device", 401)] {
        let answer = client.get(format!("{}{path}", server.url)).send().await.unwrap();
        let header = |name: &str| answer.headers()[name].to_str().unwrap();
        assert_eq!(answer.status(), status);
        assert!(header("content-security-policy").starts_with("default-src 'none'"));
        assert!(!header("content-security-policy").contains("'unsafe-"));
        assert!(header("strict-transport-security").contains("max-age"));
    }
}

#[tokio::test]
async fn a_command_whose_reader_has_gone_ends_with_its_own_verdict() {
    let server = Server::demo();
    let [backup, empty] =
        ["backup", "empty"].map(|name| server.scratch.path().join(name).to_str().unwrap().to_owned());
    fs::write(&empty, "").unwrap();
    let mut completions = rendezvous();
    completions.args(["completions", "zsh"]);
    for (mut command, code) in [
        (server.command(&["backup", &backup]), 0),
        (server.command(&["verify", &backup]), 0),
        (server.command(&["verify", &empty]), 1),
        (server.command(&["restore", &backup]), 2),
        (server.command(&["erase-expired", "--retention-days", "9"]), 0),
        (completions, 0),
        // Nobody has seen the password.
        (server.command(&["reset-password", "office"]), 2),
    ] {
        // Unlike a pipe's other end, this cannot live on for a moment in a process that another test starts.
        let (closed, other_end) = std::os::unix::net::UnixStream::pair().unwrap();
        other_end.shutdown(std::net::Shutdown::Both).unwrap();
        let closed = std::os::fd::OwnedFd::from(closed);
        let status = command.stdout(closed.try_clone().unwrap()).stderr(closed).status().unwrap();
        assert_eq!(status.code(), Some(code), "{command:?}");
    }
}

#[tokio::test]
async fn an_unknown_projekt_id_is_not_taken_for_an_empty_month() {
    let server = Server::demo();
    assert_prints(&mut server.command(&["ledger", "90002", "2026-03"]), 0, "Finalized: 0");
    for command in ["ledger", "deliver"] {
        assert_prints(&mut server.command(&[command, "9002", "2026-03"]), 2, "ProjektID \"9002\"");
    }
    server
        .client("office")
        .get("/registry/ledger?projekt_id=9002&month=2026-03")
        .await
        .problem(404, "not-found");
}
