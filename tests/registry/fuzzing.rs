//! Seeded damage to the files that we read.

use std::process::Command;

use fastrand::Rng;
use rendezvous_client_core::rulebook::Rulebook;
use rendezvous_server::registry::codes;

use crate::{
    sample,
    steps::{check, fixture, run},
};

const PIECES: [&str; 20] = [
    "<",
    ">",
    "</",
    "/>",
    "&",
    "&#0;",
    "&amp;",
    "\"",
    "'",
    "=",
    "<!--",
    "-->",
    "<![CDATA[",
    "]]>",
    "<?",
    "\n",
    " ",
    ";",
    "<Datensatz>",
    "</Datensatz>",
];

/// Cuts, copies and inserts at or after `from`. With `any_byte` it also writes bytes that are no text.
fn damage(rng: &mut Rng, clean: &[u8], from: usize, any_byte: bool) -> Vec<u8> {
    let mut bytes = clean.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(from..=bytes.len());
        let end = (at + rng.usize(..60)).min(bytes.len());
        let (range, new) = match rng.u8(..if any_byte { 5 } else { 3 }) {
            0 => (at..end, Vec::new()),
            1 => (at..at, bytes[at..end].to_vec()),
            2 => (at..at, PIECES[rng.usize(..PIECES.len())].into()),
            3 => (at..(at + 1).min(end), vec![rng.u8(..)]),
            _ => (at..bytes.len(), Vec::new()),
        };
        bytes.splice(range, new);
    }
    bytes
}

#[test]
fn damaged_xml_never_panics_and_is_reported_within_the_file() {
    let text = sample::file("");
    let encodings = [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()];
    for seed in 0..1500 {
        let bytes = damage(&mut Rng::with_seed(seed), &encodings[usize::from(seed % 5 == 0)], 0, true);
        let report = check("sqr-bw", &bytes);
        let lines = bytes.iter().filter(|&&byte| byte == b'\n' || byte == b'\r').count() as u64 + 1;
        let mut reported = report
            .findings
            .iter()
            .map(|each| each.line)
            .chain(report.files[0].unreadable.iter().map(|each| each.line));
        assert!(reported.all(|line| (1..=lines).contains(&line)), "seed {seed}");
    }
}

#[test]
fn xmllint_agrees_on_what_is_well_formed() {
    let clean = sample::file("").replace('ä', "ae").replace('ü', "ue").replace('ß', "ss");
    let folder = tempfile::tempdir().unwrap();
    let files: Vec<(String, Vec<u8>)> = (0..1000)
        .map(|seed| {
            (
                format!("{seed}.xml"),
                damage(&mut Rng::with_seed(seed), clean.as_bytes(), clean.find('\n').unwrap(), false),
            )
        })
        .collect();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let names = files.iter().map(|(name, _)| name);
    let errors =
        run(Command::new("xmllint").current_dir(&folder).args(["--noout", "--nonet"]).args(names)).errors;
    let files_with = |kind: &str| -> Vec<&str> {
        errors.lines().filter(|line| line.contains(kind)).filter_map(|line| line.split(':').next()).collect()
    };
    let (refused, about_prefixes) = (files_with("parser error"), files_with("namespace error"));
    let mut readable = 0;
    for (name, bytes) in &files {
        let failure = check("sqr-bw", bytes).files.remove(0).unreadable;
        readable += usize::from(failure.is_none());
        // Prefixes are dropped unseen, declared or not.
        if !about_prefixes.contains(&name.as_str()) {
            assert_eq!(
                failure.is_some(),
                refused.contains(&name.as_str()),
                "{name}: {failure:?}\n{}",
                String::from_utf8_lossy(bytes)
            );
        }
    }
    assert!((20..980).contains(&readable), "{readable} files were well-formed");
}

#[test]
fn damaged_sheets_never_panic() {
    for (name, runs) in [("codes.csv", 40), ("codes.xlsx", 60)] {
        let clean = fixture(name);
        for seed in 0..runs {
            let bytes = damage(&mut Rng::with_seed(seed), &clean, 0, true);
            match codes::plan(Rulebook::mind31(), &bytes, None) {
                Ok(plan) => {
                    assert!(plan.codes.iter().all(|code| code.code.len() == 4), "{name}, seed {seed}")
                }
                Err(problem) => {
                    assert!(matches!(problem.kind.code, "bad-sheet" | "invalid"), "{name}, seed {seed}")
                }
            }
        }
    }
}

/// A space in every tag keeps the reader from its short way for plain elements.
#[test]
fn plain_elements_read_like_any_other() {
    let faults =
        ["Herzfrequenz1=999", "-Geschlecht", "Temperatur=36,85", "Monitoring=01+01", "Leitstelle=Süd"];
    let sets: String = (0..60).map(|index| sample::data_set(faults[index % faults.len()])).collect();
    let text = sample::file_of(&sets.replace("<Alter>", "<Fremd>ä</Fremd><Alter>"));
    assert!(text.len() > 3 << 16, "the file spans several chunks");
    let (declaration, body) = text.split_at(text.find("<Datensatz>").unwrap());
    let spaced = format!("{declaration}{}", body.replace('>', " >"));
    for line_end in ["\n", "\r\n", "\r", "\n\n\t", ""] {
        let [plain, spaced] = [&text, &spaced].map(|text| check("sqr-bw", text.replace('\n', line_end)));
        assert!(plain.files[0].unreadable.is_none() && plain.findings.len() > 120);
        assert_eq!(serde_json::json!(plain), serde_json::json!(spaced), "{line_end:?}");
    }
}
