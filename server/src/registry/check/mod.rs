//! Checks MIND files in both of the registry's stages, as a stream: one thread reads the XML while
//! another applies the rules.

mod assembly;
mod command;
mod reader;
mod report;
mod stage_two;
mod structure;

use std::{
    io::{self, Read},
    sync::mpsc,
};

use rendezvous_client_core::rulebook::{Finding, Rules, Value};

use super::xml::{self, Cause, Unreadable};
use crate::{export::Layout, store::fleet::Station};
use assembly::Assembly;
pub use command::{CheckArgs, level_name};
use reader::{Batch, Item, Place, Reader};
pub use report::{
    CheckReport, CheckSummary, CheckedFile, LocatedFinding, ReadFailure, UploadedFile, check_uploads,
};
pub use structure::FILE_RULES;

const MAX_FILE_BYTES: u64 = 4 << 30;
const BATCHES_AHEAD: usize = 4;
/// Findings outside the data sets are held until the file ends, so there must be few.
const MAX_FILE_FINDINGS: usize = 20;

/// One data set's result.
#[derive(Debug)]
pub struct CheckedSet<'a> {
    /// Its place in the file, from 1.
    pub number: usize,
    pub line: u64,
    pub key: Option<&'a str>,
    /// Each with its own line.
    pub findings: Vec<(u64, Finding)>,
}

/// Remembers keys from file to file, so one checker serves one run.
pub struct Checker<'a> {
    layout: &'a Layout,
    rules: Rules<'a>,
    stations: &'a [Station],
    keys: stage_two::Keys,
    pub summary: CheckSummary,
}

impl<'a> Checker<'a> {
    /// `stations` is the master data at hand, and may be empty.
    pub fn new(layout: &'a Layout, rules: Rules<'a>, stations: &'a [Station]) -> Self {
        Self { layout, rules, stations, keys: stage_two::Keys::default(), summary: CheckSummary::default() }
    }

    /// Calls `report` for each data set. Fails only if that does; a bad file is a result.
    pub fn check_file(
        &mut self,
        name: &str,
        input: impl Read + Send,
        mut report: impl FnMut(CheckedSet) -> io::Result<()>,
    ) -> io::Result<CheckedFile> {
        self.keys.begin_file(name);
        let layout = self.layout;
        let mut file = CheckedFile::named(name);
        let (sender, batches) = mpsc::sync_channel(BATCHES_AHEAD);
        let (read, version) = std::thread::scope(|scope| {
            let reading = scope.spawn(move || {
                let mut reader = Reader::new(layout, sender);
                let parsed = xml::parse(Limited { input, left: MAX_FILE_BYTES }, &mut reader);
                (reader.flush().map_err(|cause| Unreadable { line: 1, cause }).and(parsed), reader.version)
            });
            let checked = self.check_batches(batches, &mut file, &mut report);
            let read = reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            checked.map(|()| read)
        })?;
        let mut remarks = Vec::from_iter(version.and_then(|version| self.other_version(&version)));
        match read {
            Ok(remark) => remarks.extend(remark),
            Err(Unreadable { line, cause }) => {
                file.unreadable = Some(ReadFailure { line, message: cause.to_string() })
            }
        }
        file.remark = Some(remarks.join(" ")).filter(|remark| !remark.is_empty());
        if file.data_sets == 0 && file.unreadable.is_none() {
            file.findings.push(LocatedFinding::of_file(name, 1, structure::no_data_set(layout)));
        }
        file.findings.iter().for_each(|located| self.summary.count(&located.finding));
        Ok(file)
    }

    /// Another edition's file may pass, and yet mean other things by its codes.
    fn other_version(&self, declared: &str) -> Option<String> {
        let digits =
            |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "").trim_matches('0').to_owned();
        let edition = &self.rules.rulebook.label;
        let is_ours = digits(declared) == digits(edition) || self.layout.declares(declared);
        (!is_ours && !declared.is_empty()).then(|| {
            format!(
                "Die Datei gibt die Version {declared} an, wurde aber als {edition} geprüft. \
                 Über die Version {declared} sagt das Ergebnis nichts."
            )
        })
    }

    fn check_batches(
        &mut self,
        batches: mpsc::Receiver<Batch>,
        file: &mut CheckedFile,
        report: &mut impl FnMut(CheckedSet) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut assembly = Assembly::new(self.layout, self.rules);
        for Batch { text, items } in batches {
            for (line, item) in items {
                let outside = match item {
                    Item::Stray(name, place @ Place::Outside(_)) => {
                        structure::stray(self.layout, &text[name], place)
                    }
                    Item::LooseText(place @ Place::Outside(_)) => structure::loose_text(self.layout, place),
                    Item::End => {
                        file.data_sets += 1;
                        report(self.finish(&mut assembly, file.data_sets))?;
                        continue;
                    }
                    item => {
                        assembly.add(line, item, &text);
                        continue;
                    }
                };
                if file.findings.len() < MAX_FILE_FINDINGS
                    && file.findings.iter().all(|known| known.finding != outside)
                {
                    file.findings.push(LocatedFinding::of_file(&file.file, line, outside));
                }
            }
        }
        Ok(())
    }

    fn finish<'s>(&mut self, assembly: &'s mut Assembly, number: usize) -> CheckedSet<'s> {
        let mut stage_two = stage_two::check_projekt_id(self.stations, &self.rules, &assembly.data_set);
        stage_two.extend(self.keys.check(&self.rules, &assembly.data_set, assembly.line));
        let findings = assembly.findings(stage_two);
        self.summary.count_data_set(findings.iter().map(|(_, finding)| finding));
        let key_field = self.rules.rulebook.projection.identity.map(|fields| fields.key);
        let key = match key_field.and_then(|field| assembly.data_set.values(field).first()) {
            Some(Value::Text(key)) => Some(key.as_str()),
            _ => None,
        };
        CheckedSet { number, line: assembly.line, key, findings }
    }
}

fn too_large() -> Cause {
    Cause::OverLimit { limit: (MAX_FILE_BYTES >> 30) as usize, what: "GiB je Datei" }
}

/// For pipes, whose size nobody knows beforehand.
struct Limited<R> {
    input: R,
    left: u64,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.left = self.left.checked_sub(count as u64).ok_or_else(|| io::Error::other(too_large()))?;
        Ok(count)
    }
}
