//! The real server, whose wall clock jumps while its monotonic one goes on.

use std::{fs, process::Command};

use jiff::{SignedDuration, Timestamp};
use rendezvous_tests::{Launch, Server, repository};
use serde_json::json;
use tempfile::TempDir;

use crate::{
    backups::assert_prints,
    crew::{Crew, finalized, two_crews},
    retention::deliver,
};

struct Clock(TempDir);

impl Clock {
    fn new() -> Self {
        let clock = Self(tempfile::tempdir().unwrap());
        let mut compile = Command::new("cc");
        compile.args(["-shared", "-fPIC", "-o"]).arg(clock.0.path().join("shift.so"));
        assert_prints(compile.arg(repository().join("tests/server/shifted_clock.c")), 0, "");
        clock
    }

    /// Answers what it then shows.
    fn set(&self, days_ahead: i64) -> Timestamp {
        std::os::unix::fs::symlink(days_ahead.to_string(), self.0.path().join("next")).unwrap();
        fs::rename(self.0.path().join("next"), self.0.path().join("offset")).unwrap();
        Timestamp::now() + SignedDuration::from_hours(24 * days_ahead)
    }

    fn wrapper(&self) -> Vec<String> {
        let folder = self.0.path().display();
        vec!["env".into(), format!("LD_PRELOAD={folder}/shift.so"), format!("CLOCK_SHIFT={folder}/offset")]
    }

    fn server(&self) -> Server {
        Launch { wrapper: self.wrapper(), ..Launch::demo() }.args(&["--retention-days", "3650"]).start()
    }

    fn runs(&self, server: &Server, args: &[&str]) {
        let (wrapper, command) = (self.wrapper(), server.command(args));
        let mut wrapped = Command::new(&wrapper[0]);
        assert_prints(wrapped.args(&wrapper[1..]).arg(command.get_program()).args(command.get_args()), 0, "");
    }
}

/// A start does all the upkeep at once. Answers retention's line.
async fn upkeep(server: &mut Server, crew: &mut Crew) -> String {
    server.logged("retention has run", 1).await;
    let runs = server.log().matches("retention has run").count();
    server.restart();
    let said = server.logged("retention has run", runs + 1).await;
    crew.sync().await;
    said
}

#[tokio::test]
async fn a_clock_that_jumps_ahead_deletes_nothing_until_it_is_confirmed() {
    let clock = Clock::new();
    let mut server = clock.server();
    let (office, dispatch) = (server.client("office"), server.client("dispatch"));
    let (mut rtw, nef) = finalized(&server).await;
    deliver(&server, "2025-12").await;
    let offer = office.post("/vehicles/rtw-2/enrolment-code", json!({ "name": "Neu" })).await.ok();
    let alarm = |at: Timestamp| json!({ "keyword": "A1-REA", "address": "Musterweg 1", "called_at": at });
    dispatch.put("/dispatch/missions/1", alarm(Timestamp::now())).await.ok();
    clock.runs(&server, &["backup", server.scratch.path().join("first").to_str().unwrap()]);
    assert_eq!(rtw.status().await["removable"], true);

    let ahead = clock.set(4000);
    assert_eq!(rtw.status().await["removable"], false);
    server.logged("the clock has jumped", 1).await;
    assert!(upkeep(&mut server, &mut rtw).await.contains("erased=0"));
    assert_eq!((server.metric("clock_ahead_seconds").await + 3600) / 86_400, 4000);
    dispatch.put("/dispatch/missions/2", alarm(ahead)).await.ok();

    clock.set(0);
    server.logged("the clock is right again", 1).await;
    nef.status().await;
    server.anonymous().post("/enrolments", json!({ "code": offer["code"] })).await.ok();
    dispatch.get("/dispatch/missions/1").await.ok();

    clock.set(4000);
    clock.runs(&server, &["confirm-clock"]);
    server.restart();
    assert!(server.logged("retention has run", 3).await.contains("erased=1"));
}

#[tokio::test]
async fn what_is_written_while_the_clock_is_behind_is_not_old_once_it_is_right() {
    let clock = Clock::new();
    let mut server = clock.server();
    let (mut rtw, nef) = two_crews(&server).await;
    clock.runs(&server, &["backup", server.scratch.path().join("first").to_str().unwrap()]);
    server.logged("retention has run", 1).await;

    clock.set(-4000);
    server.logged("the clock has jumped", 1).await;
    rtw.sync().await;
    rtw.sign().await;
    assert_eq!(nef.sign().await["state"], "final");
    deliver(&server, "2025-12").await;

    clock.set(0);
    clock.runs(&server, &["confirm-clock"]);
    assert!(upkeep(&mut server, &mut rtw).await.contains("erased=0"));
    assert_eq!(rtw.status().await["removable"], false, "no backup has its signatures");
}
