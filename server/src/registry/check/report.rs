//! A check's result, for the command and the office alike.

use std::{
    collections::HashMap,
    io::{self, Read},
};

use rendezvous_client_core::rulebook::{Finding, FindingLevel};
use serde::{Deserialize, Serialize};

use super::Checker;

/// The office's page lists this many for each rule. The summary counts all.
const LISTED_PER_RULE: usize = 200;

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CheckReport {
    pub files: Vec<CheckedFile>,
    pub findings: Vec<LocatedFinding>,
    pub summary: CheckSummary,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CheckedFile {
    pub file: String,
    pub data_sets: usize,
    /// Those outside its data sets.
    pub findings: Vec<LocatedFinding>,
    /// The data sets before this line were checked.
    pub unreadable: Option<ReadFailure>,
    /// Worth knowing, but no finding.
    pub remark: Option<String>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct ReadFailure {
    /// 0 if the file could not be opened.
    #[ts(type = "number")]
    pub line: u64,
    pub message: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct LocatedFinding {
    pub file: String,
    #[ts(type = "number")]
    pub line: u64,
    /// The data set's place in the file, from 1.
    pub data_set: Option<usize>,
    pub key: Option<String>,
    #[serde(flatten)]
    pub finding: Finding,
}

#[derive(Debug, Default, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CheckSummary {
    pub data_sets: usize,
    pub data_sets_with_errors: usize,
    pub errors: usize,
    pub warnings: usize,
    /// Errors first, then by rule.
    pub rules: Vec<RuleCount>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct RuleCount {
    pub level: FindingLevel,
    pub rule: String,
    pub count: usize,
}

impl CheckedFile {
    pub(super) fn named(name: &str) -> Self {
        Self { file: name.to_owned(), data_sets: 0, findings: Vec::new(), unreadable: None, remark: None }
    }
}

impl LocatedFinding {
    pub(super) fn of_file(file: &str, line: u64, finding: Finding) -> Self {
        Self { file: file.to_owned(), line, data_set: None, key: None, finding }
    }
}

impl CheckSummary {
    pub(super) fn count_data_set<'a>(&mut self, findings: impl Iterator<Item = &'a Finding>) {
        let errors_before = self.errors;
        findings.for_each(|finding| self.count(finding));
        self.data_sets += 1;
        self.data_sets_with_errors += usize::from(self.errors > errors_before);
    }

    pub(super) fn count(&mut self, finding: &Finding) {
        *(if finding.is_error() { &mut self.errors } else { &mut self.warnings }) += 1;
        match self
            .rules
            .binary_search_by_key(&(finding.level, &finding.rule), |each| (each.level, &each.rule))
        {
            Ok(index) => self.rules[index].count += 1,
            Err(index) => self
                .rules
                .insert(index, RuleCount { level: finding.level, rule: finding.rule.clone(), count: 1 }),
        }
    }
}

#[derive(Debug, Deserialize)]
pub struct UploadedFile {
    pub name: String,
    pub size: u64,
}

/// Checks files that follow one another in `input`.
pub fn check_uploads(
    mut checker: Checker,
    uploads: &[UploadedFile],
    mut input: impl Read + Send,
) -> io::Result<CheckReport> {
    let (mut files, mut findings) = (Vec::new(), Vec::new());
    let mut listed = HashMap::<String, usize>::new();
    for UploadedFile { name, size } in uploads {
        let mut content = (&mut input).take(*size);
        let file = checker.check_file(name, &mut content, |set| {
            for (line, finding) in set.findings {
                let count = listed.entry(finding.rule.clone()).or_default();
                *count += 1;
                if *count <= LISTED_PER_RULE {
                    let (data_set, key) = (Some(set.number), set.key.map(String::from));
                    findings.push(LocatedFinding { file: name.clone(), line, data_set, key, finding });
                }
            }
            Ok(())
        })?;
        // What follows a fault must be skipped to reach the next file.
        io::copy(&mut content, &mut io::sink())?;
        findings.extend(file.findings.iter().cloned());
        files.push(file);
    }
    // Bytes that no file claims would go unchecked.
    if input.read(&mut [0])? > 0 {
        return Err(io::Error::other("the body is longer than the sizes in `files`"));
    }
    Ok(CheckReport { files, findings, summary: checker.summary })
}
