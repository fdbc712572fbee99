//! The web app's rows, which `web.ts` measures in Chromium.

use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::{
    Scale,
    report::{Table, progress},
    server::binary,
};

const TIMES: [(&str, &str); 6] = [
    ("Cold start offline to the first screen", "/cold_start_ms/first_screen"),
    ("Cold start offline to the timeline", "/cold_start_ms/timeline"),
    ("Tap to saved: an answer", "/tap_to_saved_ms/answer"),
    ("Tap to saved: a note on the timeline", "/tap_to_saved_ms/note_on_timeline"),
    ("Tap to saved: vital signs on the timeline", "/tap_to_saved_ms/vitals_on_timeline"),
    ("Tap to saved: all", "/tap_to_saved_ms/all"),
];

pub fn measure(scale: Scale) -> Result<()> {
    progress("the web app");
    let mut node = Command::new("node");
    node.args(["--import", "tsx", "bench/web.ts"]).current_dir(env!("CARGO_MANIFEST_DIR"));
    node.env("COLD_STARTS", scale.count(6).max(1).to_string()).env("TAPS", scale.count(40).to_string());
    let output = node.env("RENDEZVOUS_BIN", binary()?).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "the web app's benchmark failed");
    let result: Value = serde_json::from_slice(&output.stdout)?;
    let figure = |pointer: &str| {
        result.pointer(pointer).and_then(Value::as_f64).with_context(|| format!("no {pointer}"))
    };

    let browser = result["browser"].as_str().unwrap_or_default();
    let mut table = Table::new([browser, "kB"]);
    table.figures("First load, compressed", &[figure("/first_load_bytes")? / 1e3]);
    println!("{table}");
    let title = format!("ms, {} entries, CPU throttled {} times", result["entries"], result["cpu_throttle"]);
    let mut table = Table::new([&title, "p50", "p95"]);
    for (name, pointer) in TIMES {
        table.figures(name, &[figure(&format!("{pointer}/p50"))?, figure(&format!("{pointer}/p95"))?]);
    }
    println!("{table}");
    println!("The throttle slowed a fixed piece of script {:.1} times.\n", figure("/real_slowdown")?);
    Ok(())
}
