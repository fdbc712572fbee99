//! `rendezvous check`.

use std::{
    fs::File,
    io::{self, BufWriter, IsTerminal, Read, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use rendezvous_client_core::rulebook::{Finding, FindingLevel};
use serde::Serialize;

use super::{CheckSummary, CheckedFile, CheckedSet, Checker, MAX_FILE_BYTES, ReadFailure, too_large};
use crate::{
    app::StoreArgs,
    registry::{command::InForce, xml::excerpt},
};

#[derive(clap::Args)]
#[command(after_help = "Exits with 0 without errors, 1 with errors, and 2 if a file could not be read.\n\
    With --data or --database, files are also checked against that store's code lists and stations.")]
pub struct CheckArgs {
    /// MIND files, or - for standard input. Keys must be unique across all of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print JSON, with one element of `records` for each data set
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    store: StoreArgs,
}

impl CheckArgs {
    pub fn run(self) -> Result<ExitCode> {
        let in_force = InForce::of(&self.store)?;
        let mut checker = Checker::new(&in_force.settings.layout, in_force.rules()?, &in_force.stations);
        let sizes = self.files.iter().filter_map(|path| Some(path.metadata().ok()?.len()));
        // It hides itself unless standard error is a terminal.
        let progress = ProgressBar::new(sizes.sum())
            .with_style(ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes}, {eta}")?);
        let shares_terminal = io::stdout().is_terminal() && !progress.is_hidden();
        let out = BufWriter::with_capacity(1 << 16, BelowProgress(shares_terminal.then(|| progress.clone())));
        let mut printer = Printer { out, json: self.json, records: 0 };

        let mut files = Vec::new();
        printer.begin()?;
        for path in &self.files {
            let name = path.display().to_string();
            let file = match open(path) {
                Ok(input) => checker
                    .check_file(&name, progress.wrap_read(input), |set| printer.data_set(&name, &set))?,
                Err(message) => CheckedFile {
                    unreadable: Some(ReadFailure { line: 0, message }),
                    ..CheckedFile::named(&name)
                },
            };
            printer.file(&file, &progress)?;
            files.push(file);
        }
        progress.finish_and_clear();
        printer.end(&files, &checker.summary)?;
        let is_unreadable = files.iter().any(|file| file.unreadable.is_some());
        Ok(ExitCode::from(if is_unreadable { 2 } else { u8::from(checker.summary.errors > 0) }))
    }
}

fn open(path: &Path) -> Result<Box<dyn Read + Send>, String> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    let cannot = |error: io::Error| format!("Die Datei lässt sich nicht öffnen: {error}");
    let file = File::open(path).map_err(cannot)?;
    match file.metadata().map_err(cannot)? {
        metadata if metadata.is_dir() => {
            Err("Das ist ein Ordner. Bitte die Dateien darin angeben.".to_owned())
        }
        metadata if metadata.len() > MAX_FILE_BYTES => Err(too_large().to_string()),
        _ => Ok(Box::new(file)),
    }
}

/// Standard output, written while the bar is out of the way if both are on one terminal.
struct BelowProgress(Option<ProgressBar>);

impl Write for BelowProgress {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &self.0 {
            Some(progress) => progress.suspend(|| io::stdout().write(bytes)),
            None => io::stdout().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

#[derive(Serialize)]
struct JsonRecord<'a> {
    file: &'a str,
    line: u64,
    key: Option<&'a str>,
    findings: Vec<JsonFinding<'a>>,
}

#[derive(Serialize)]
struct JsonFinding<'a> {
    level: FindingLevel,
    rule: &'a str,
    field: &'a str,
    message: &'a str,
    remedy: &'a str,
    line: u64,
}

struct Printer {
    out: BufWriter<BelowProgress>,
    json: bool,
    records: usize,
}

impl Printer {
    fn begin(&mut self) -> io::Result<()> {
        if self.json { write!(self.out, "{{\"records\":[") } else { Ok(()) }
    }

    fn data_set(&mut self, file: &str, set: &CheckedSet) -> io::Result<()> {
        self.records += 1;
        if self.json {
            let findings =
                set.findings.iter().map(|(line, Finding { level, rule, field, message, remedy, .. })| {
                    JsonFinding { level: *level, rule, field, message, remedy, line: *line }
                });
            self.out.write_all(if self.records == 1 { b"\n" } else { b",\n" })?;
            let record = JsonRecord { file, line: set.line, key: set.key, findings: findings.collect() };
            return Ok(serde_json::to_writer(&mut self.out, &record)?);
        }
        for (line, finding) in &set.findings {
            let key = set.key.map(|key| format!(" ({})", excerpt(key))).unwrap_or_default();
            write_finding(&mut self.out, file, *line, &format!("Datensatz {}{key}, ", set.number), finding)?;
        }
        Ok(())
    }

    /// Beside JSON this goes to standard error: a reader of `records` alone would miss it.
    fn file(&mut self, file: &CheckedFile, progress: &ProgressBar) -> io::Result<()> {
        let (name, mut text) = (&file.file, Vec::new());
        for located in &file.findings {
            write_finding(&mut text, name, located.line, "", &located.finding)?;
        }
        match &file.unreadable {
            Some(ReadFailure { line: 0, message }) => writeln!(text, "{name}: error[unreadable]: {message}")?,
            Some(ReadFailure { line, message }) => {
                writeln!(text, "{name}:{line}: error[unreadable]: {message}")?
            }
            None => {}
        }
        if self.json {
            return progress.suspend(|| io::stderr().write_all(&text));
        }
        self.out.write_all(&text)?;
        self.out.flush()?;
        match &file.remark {
            Some(remark) => progress.suspend(|| writeln!(io::stderr(), "{name}: note: {remark}")),
            None => Ok(()),
        }
    }

    fn end(mut self, files: &[CheckedFile], summary: &CheckSummary) -> io::Result<()> {
        if self.json {
            let (files, summary) = (serde_json::to_string(files)?, serde_json::to_string(summary)?);
            writeln!(self.out, "\n],\n\"files\":{files},\n\"summary\":{summary}}}")?;
            return self.out.flush();
        }
        if !summary.rules.is_empty() {
            writeln!(self.out)?;
        }
        for each in &summary.rules {
            writeln!(self.out, "{:>7}  {}[{}]", each.count, level_name(each.level), each.rule)?;
        }
        let CheckSummary { data_sets, data_sets_with_errors, errors, warnings, .. } = summary;
        write!(self.out, "Datensätze: {data_sets}, davon fehlerhaft: {data_sets_with_errors}. ")?;
        writeln!(self.out, "Fehler: {errors}. Warnungen: {warnings}.")?;
        let unreadable = files.iter().filter(|file| file.unreadable.is_some()).count();
        if unreadable > 0 {
            writeln!(
                self.out,
                "Nicht bis zum Ende lesbar und daher nicht bestanden: {unreadable} von {} Dateien.",
                files.len()
            )?;
        }
        self.out.flush()
    }
}

fn write_finding(
    out: &mut impl Write,
    file: &str,
    line: u64,
    data_set: &str,
    finding: &Finding,
) -> io::Result<()> {
    let Finding { level, rule, field, message, remedy, .. } = finding;
    writeln!(
        out,
        "{file}:{line}: {}[{rule}]: {data_set}{field}: {message}\n    help: {remedy}",
        level_name(*level)
    )
}

pub fn level_name(level: FindingLevel) -> &'static str {
    match level {
        FindingLevel::Error => "error",
        FindingLevel::Warning => "warning",
    }
}
