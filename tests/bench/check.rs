//! `rendezvous check` against xmllint, on one large file.

use std::{
    fs::{self, File},
    io::{BufWriter, Write},
    path::Path,
    process::{Command, Stdio},
    time::Instant,
};

use anyhow::{Context, Result, ensure};
use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::{
    projection::assess,
    rulebook::{Rulebook, Rules},
    scripts::{Brief, invent},
};
use rendezvous_server::settings::Settings;

use crate::{
    Scale,
    report::{Table, progress},
    server::{binary, scratch},
};

/// The file repeats their data sets under new order numbers.
const DIFFERENT_MISSIONS: u64 = 500;
const RUNS: usize = 2;

pub fn compare(scale: Scale) -> Result<()> {
    let (count, folder) = (scale.count(200_000), scratch()?);
    progress(&format!("check on {count} data sets"));
    let (file, schema) = (folder.path().join("month.xml"), folder.path().join("schema.xsd"));
    write_file(&file, count)?;
    fs::write(&schema, Command::new(binary()?).args(["rules", "xsd"]).output()?.stdout)?;

    let ours = quickest(Command::new(binary()?).arg("check").arg(&file))?;
    let xmllint =
        quickest(Command::new("xmllint").args(["--noout", "--stream", "--schema"]).arg(schema).arg(&file))?;
    let title = format!("{count} data sets, {} MiB", fs::metadata(&file)?.len() >> 20);
    let mut table = Table::new([&title, "`check`", "`xmllint --stream --schema`", "Times as quick"]);
    table.figures("Seconds", &[ours, xmllint, xmllint / ours]);
    println!("{table}");
    Ok(())
}

/// Fails unless the command finds the file valid.
fn quickest(command: &mut Command) -> Result<f64> {
    let mut seconds = f64::INFINITY;
    for _ in 0..RUNS {
        let start = Instant::now();
        let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status();
        ensure!(
            status.with_context(|| format!("cannot run {command:?}"))?.success(),
            "{command:?} finds errors"
        );
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    Ok(seconds)
}

fn write_file(path: &Path, count: usize) -> Result<()> {
    let (settings, mut random) = (Settings::default(), fastrand::Rng::with_seed(8));
    let rules = Rules::new(Rulebook::mind31(), &settings.profile, &settings.time_zone)?;
    let first_alarm: Timestamp = "2026-03-01T00:00:00Z".parse()?;
    let mut data_sets = Vec::new();
    for serial in 0..DIFFERENT_MISSIONS {
        let script = invent(
            &mut random,
            &Brief::two_crews(first_alarm + SignedDuration::from_hours(serial as i64), serial),
        );
        data_sets.extend(
            assess(rules, &script.record(), &script.units).units.into_iter().map(|unit| unit.data_set),
        );
    }

    // Cut at every order number, the pieces between two of them are one data set long.
    let xml = settings.layout.render(&rules, &data_sets);
    let pieces: Vec<_> =
        xml.split("<Primärschlüssel>").map(|piece| piece.trim_start_matches(char::is_numeric)).collect();
    let (body_start, body_end) = (xml.find("<Datensatz>"), xml.rfind("</MIND>"));
    let (head, tail) =
        body_start.zip(body_end).map(|(start, end)| (&xml[..start], &xml[end..])).context("no data sets")?;
    let mut file = BufWriter::new(File::create(path)?);
    file.write_all(head.as_bytes())?;
    let mut order_numbers = 10_000_000..;
    for _ in 0..count / data_sets.len() {
        file.write_all(&pieces[0].as_bytes()[head.len()..])?;
        for (piece, number) in pieces[1..].iter().zip(&mut order_numbers) {
            write!(file, "<Primärschlüssel>{number}{}", piece.strip_suffix(tail).unwrap_or(piece))?;
        }
    }
    file.write_all(tail.as_bytes())?;
    Ok(file.flush()?)
}
