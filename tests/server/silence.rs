//! What a connection can make the server hold.

use std::time::Duration;

use futures_util::future::join_all;
use rendezvous_tests::{Client, Launch, Server, is_second_run};
use serde_json::json;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    time::{sleep, timeout},
};

async fn connect(url: &str, first: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(url.trim_start_matches("http://")).await.unwrap();
    stream.write_all(first).await.unwrap();
    stream
}

/// All that the server says until it hangs up.
async fn until_dropped(mut stream: TcpStream) -> String {
    let mut said = Vec::new();
    // A reset is as good as an end.
    drop(timeout(Duration::from_secs(60), stream.read_to_end(&mut said)).await.expect("it is dropped"));
    String::from_utf8_lossy(&said).into_owned()
}

#[tokio::test]
async fn a_silent_connection_is_dropped_and_a_slow_one_is_not() {
    if is_second_run() {
        return;
    }
    let server = Launch::demo().args(&["--metrics-listen", "127.0.0.1:0"]).start();
    let metrics = server.logged("Metrics at ", 1).await.replace("Metrics at ", "").replace("/metrics", "");
    let post = |path: &str, who: &str, rest: &str| {
        format!(
            "POST /api/v1/{path} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {}\r\n{rest}",
            server.token(who)
        )
    };
    // The preface, empty settings, and `GET /`.
    let http2 = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0\0\0\x06\x01\x05\0\0\0\x01\x82\x86\x84\x01\x01x";
    let silent: [(&str, Vec<u8>, &str); 9] = [
        (&server.url, vec![], ""),
        (&metrics, vec![], ""),
        (&server.url, "GET /healthz HT".into(), ""),
        (&server.url, "GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n".into(), "HTTP/1.1 200"),
        (&server.url, "GET /healthz HTTP/1.1\r\nHost: x\r\n\r\nGET /".into(), "HTTP/1.1 200"),
        (&server.url, post("sessions", "office", "Content-Length: 99\r\n\r\n{").into(), "HTTP/1.1 408"),
        (
            &server.url,
            post("records", "rtw-1", "Transfer-Encoding: chunked\r\n\r\n1\r\n{\r\n").into(),
            "HTTP/1.1 408",
        ),
        (&server.url, post("registry/checks", "office", "Content-Length: 99\r\n\r\n<").into(), "HTTP/1.1"),
        (&server.url, http2.into(), "\0\0"),
    ];
    let silent = silent.iter().map(async |(url, sent, answer)| {
        let said = until_dropped(connect(url, sent).await).await;
        assert!(said.starts_with(answer), "{}: {said}", String::from_utf8_lossy(sent));
    });

    let slow = async {
        let body = r#"{"code":"0000-0000-0000-0000"}"#;
        let head =
            post("records", "rtw-1", &format!("Connection: close\r\nContent-Length: {}\r\n\r\n", body.len()));
        let mut stream = connect(&server.url, head.as_bytes()).await;
        for byte in body.bytes() {
            sleep(Duration::from_millis(750)).await;
            stream.write_all(&[byte]).await.unwrap();
        }
        until_dropped(stream).await
    };
    let (_, answer) = tokio::join!(join_all(silent), slow);
    assert!(answer.starts_with("HTTP/1.1 200"), "{answer}");
}

#[tokio::test]
async fn only_a_caller_with_a_token_may_send_a_large_body() {
    let server = Server::demo();
    let (api, large) =
        (server.anonymous().get("/openapi.json").await.ok(), format!("{}{{}}", " ".repeat(17_000)));
    let mut open_routes = 0;
    for (path, methods) in api["paths"].as_object().unwrap() {
        for (method, route) in methods.as_object().unwrap() {
            let takes_no_token = [json!([]), json!([{}])].contains(&route["security"]);
            if takes_no_token && route["requestBody"].is_object() {
                let answer =
                    server.anonymous().send(&method.to_uppercase(), &format!("/{path}"), &*large).await;
                answer.problem(413, "too-large");
                open_routes += 1;
            }
        }
    }
    assert!(open_routes >= 3);
    server.client("rtw-1").send("POST", "/records", large).await.problem(400, "bad-json");
}

#[tokio::test]
async fn running_out_of_descriptors_is_logged_and_passes() {
    let server = Server::demo();
    let limit = |soft: u64| {
        let (pid, mut hard) = (server.pid() as i32, 0);
        rlimit::prlimit(pid, rlimit::Resource::NOFILE, None, Some((&mut 0, &mut hard))).unwrap();
        rlimit::prlimit(pid, rlimit::Resource::NOFILE, Some((soft.min(hard), hard)), None).unwrap();
    };
    limit(3);
    let _waiting = connect(&server.url, b"").await;
    assert!(server.logged("cannot accept connections", 1).await.contains("Too many open files"));
    limit(u64::MAX);
    Client::new(&server.url).get("//healthz").await.ok();
}
