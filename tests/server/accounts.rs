use futures_util::future::join_all;
use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::client::Socket;
use rendezvous_server::{
    App,
    access::{
        Caller, passwords,
        sessions::{self, LoginRequest},
        tokens, totp,
    },
    settings::Settings,
    store::{Store, tokens::TokenKind},
};
use rendezvous_tests::{Answer, Client, Launch, Server, until};
use serde_json::json;

const PASSWORD: &str = "correct horse battery";

async fn setup_code(server: &Server) -> String {
    until("the link is printed", async || {
        Some(server.log().split_once("#setup=")?.1.lines().next()?.to_owned())
    })
    .await
}

fn session(server: &Server, answer: Answer) -> Client {
    server.anonymous().with_token(answer.ok()["token"].as_str().unwrap())
}

async fn with_administrator() -> (Server, Client) {
    let server = Launch::serve().start();
    let request =
        json!({ "code": setup_code(&server).await, "login": "Chef", "name": "Test", "password": PASSWORD });
    let admin = session(&server, server.anonymous().post("/setup", request).await);
    (server, admin)
}

async fn log_in(server: &Server, password: &str, totp: Option<String>) -> Answer {
    server.anonymous().post("/sessions", json!({ "login": "chef", "password": password, "totp": totp })).await
}

#[tokio::test]
async fn only_the_printed_code_creates_the_first_administrator_and_only_once() {
    let server = Launch::serve().start();
    let (anonymous, code) = (server.anonymous(), setup_code(&server).await);
    let request = |code: &str, password: &str| json!({ "code": code, "login": "chef", "name": "Test", "password": password });
    assert_eq!(anonymous.get("/installation").await.ok()["needs_setup"], true);
    anonymous.post("/setup", request("0000-0000-0000-0000", PASSWORD)).await.problem(400, "bad-setup-code");
    anonymous.post("/setup", request(&code, "short")).await.problem(400, "weak-password");

    let admin = session(&server, anonymous.post("/setup", request(&code, PASSWORD)).await);
    assert_eq!(admin.get("/sessions/current").await.ok()["role"], "admin");
    anonymous.post("/setup", request(&code, PASSWORD)).await.problem(400, "bad-setup-code");
    admin.delete("/sessions/current", json!({})).await.ok();
    admin.get("/sessions/current").await.problem(401, "unauthorized");
}

#[tokio::test]
async fn guessing_pauses_a_login_across_a_restart_and_the_operator_can_reset_it() {
    let (mut server, _) = with_administrator().await;
    for _ in 0..5 {
        log_in(&server, "a wrong guess", None).await.problem(401, "bad-login");
    }
    server.kill();
    server.resume();
    let paused = log_in(&server, PASSWORD, None).await;
    paused.problem(429, "login-throttled");
    assert!(paused.headers.contains_key("retry-after"));

    let printed = server.command(&["reset-password", "chef"]).output().unwrap().stdout;
    log_in(&server, String::from_utf8(printed).unwrap().trim(), None).await.ok();
}

#[tokio::test]
async fn a_new_password_ends_the_other_sessions() {
    let (server, first) = with_administrator().await;
    let second = session(&server, log_in(&server, PASSWORD, None).await);
    let change = |current: &str| json!({ "current": current, "new": "another long password" });
    first.put("/account/password", change("wrong")).await.problem(400, "wrong-password");
    session(&server, first.put("/account/password", change(PASSWORD)).await)
        .get("/sessions/current")
        .await
        .ok();
    second.get("/sessions/current").await.problem(401, "unauthorized");
    log_in(&server, PASSWORD, None).await.problem(401, "bad-login");
}

#[tokio::test]
async fn with_totp_a_login_needs_a_fresh_code() {
    let (server, admin) = with_administrator().await;
    let secret = admin.post("/account/totp", json!({})).await.ok()["secret"].as_str().unwrap().to_owned();
    let step = totp::step_at(Timestamp::now());
    let turn_on = async |code: &str, password: &str| {
        admin.put("/account/totp", json!({ "code": code, "password": password })).await
    };
    let code = totp::code(&secret, step).unwrap();
    turn_on("abcdef", PASSWORD).await.problem(400, "wrong-totp");
    turn_on(&code, "a session alone").await.problem(400, "wrong-password");
    turn_on(&code, PASSWORD).await.ok();

    log_in(&server, PASSWORD, None).await.problem(401, "totp-required");
    log_in(&server, PASSWORD, totp::code(&secret, step + 1)).await.ok();
    log_in(&server, PASSWORD, totp::code(&secret, step + 1)).await.problem(401, "bad-login");
    admin.delete("/account/totp", json!({ "password": PASSWORD })).await.ok();
    log_in(&server, PASSWORD, None).await.ok();
}

#[tokio::test]
async fn the_store_holds_no_token_and_a_ticket_is_no_token() {
    let server = Launch::demo_on_sqlite().start();
    let ticket = server.client("rtw-1").post("/sync-tickets", json!({})).await.ok()["ticket"]
        .as_str()
        .unwrap()
        .to_owned();
    server.anonymous().with_token(&ticket).get("/device").await.problem(401, "unauthorized");

    let files = ["rendezvous.sqlite", "rendezvous.sqlite-wal"]
        .map(|name| std::fs::read(server.data.join(name)).unwrap());
    let stored = String::from_utf8_lossy(&files.concat()).into_owned();
    assert!(stored.contains("rtw-1"));
    assert!(
        [&ticket, &server.token("rtw-1"), &server.token("office")]
            .iter()
            .all(|secret| !stored.contains(*secret))
    );
}

#[tokio::test]
async fn each_kind_of_secret_works_until_its_time_is_up() {
    let server = Launch::demo_on_sqlite().start();
    let device = server.client("rtw-1").get("/device").await.ok()["device"].as_str().unwrap().to_owned();
    let app = App::new(Store::sqlite(&server.data.join("rendezvous.sqlite")).unwrap(), Settings::default());
    let hours = SignedDuration::from_hours;
    for (kind, subject, lifetime) in [
        (TokenKind::Ticket, device.as_str(), SignedDuration::from_mins(1)),
        (TokenKind::Session, "office", hours(12)),
        (TokenKind::Enrolment, "rtw-1", hours(24)),
        (TokenKind::Device, &device, hours(90 * 24)),
    ] {
        for (age, works) in [(lifetime - SignedDuration::from_secs(30), true), (lifetime, false)] {
            let issue =
                app.write_blocking(|tx, cx| Ok(tokens::issue(tx, &cx.at(cx.now - age), kind, subject, "")?));
            let (secret, anonymous) = (issue.unwrap(), server.anonymous());
            let worked = match kind {
                TokenKind::Ticket => {
                    Socket::connect(format!("{}/sync?ticket={secret}", server.url.replace("http", "ws")))
                        .await
                        .is_ok()
                }
                TokenKind::Enrolment => {
                    anonymous.post("/enrolments", json!({ "code": secret })).await.status == 200
                }
                _ => anonymous.with_token(&secret).get("/dispatch/catalogues").await.status == 200,
            };
            assert_eq!(worked, works, "{kind:?} after {age:#}");
        }
    }
}

#[test]
fn a_login_under_way_does_not_outlast_a_new_password() {
    let app = App::new(Store::in_memory().unwrap(), Settings::default());
    let [old, new] = [PASSWORD, "another long password"].map(|password| passwords::hash(password).unwrap());
    let account = app.write_blocking(|tx, _| sessions::add_administrator(tx, "chef", "Test")).unwrap();
    let set = |hash| {
        app.write_blocking(|tx, cx| sessions::set_password(tx, cx, &account.actor(), &account, hash)).unwrap()
    };
    set(old);
    let request = LoginRequest { login: "chef".into(), password: PASSWORD.into(), totp: None };
    let outcome = std::thread::scope(|scope| {
        let login = scope.spawn(|| sessions::log_in(&app, &request));
        // The attempt is counted just before the password is hashed.
        let is_counted = || app.store.read(|tx| tx.login_attempts(&tokens::hash("chef"))).unwrap().is_some();
        while !is_counted() && !login.is_finished() {
            std::thread::yield_now();
        }
        set(new);
        login.join().unwrap()
    });
    assert!(outcome.and_then(|token| app.read_blocking(|tx, cx| Caller::of_token(tx, cx, &token))).is_err());
}

#[tokio::test]
async fn one_address_cannot_try_enrolment_codes_without_end() {
    let server = Server::demo();
    let anonymous = server.anonymous();
    let answers =
        join_all((0..100).map(|_| anonymous.post("/enrolments", json!({ "code": "0000-0000-0000-0000" }))))
            .await;
    assert!(answers.iter().filter(|answer| answer.status == 400).count() >= 50);
    answers
        .iter()
        .find(|answer| answer.status != 400)
        .expect("some are refused")
        .problem(429, "rate-limited");
}

#[tokio::test]
async fn a_caller_over_the_request_rate_is_refused_and_others_are_not() {
    let server = Launch::demo().args(&["--request-rate", "1"]).start();
    let hasty = server.client("rtw-1");
    let refused = until("the limit is reached", async || {
        Some(hasty.get("/device").await).filter(|answer| answer.status != 200)
    });
    refused.await.problem(429, "rate-limited");
    server.client("nef-1").get("/device").await.ok();
}
