//! Prints generated records with the Rust side's verdict on each, for the web app's differential test.
//!
//! `generated-records SEED COUNT` writes JSON lines: first the rulebooks, then one line for each record.

use std::{
    collections::BTreeMap,
    error::Error,
    io::{BufWriter, Write},
};

use fastrand::Rng;
use jiff::{Timestamp, tz::TimeZone};
use rendezvous_client_core::{
    UnitId,
    projection::{assess, signature_difference},
    record::Record,
    rulebook::{CodeLists, ImportedTerm, OfficialList, Rulebook, Rules},
    scripts::{Brief, garble, invent},
    summary::{NamedHospital, PatientSummary, SummaryContext, summarize},
};
use serde_json::json;

/// Just before a year's end, both changes of the clock, and a leap day.
const EVES: [&str; 4] =
    ["2025-12-31T22:00:00Z", "2026-03-29T00:00:00Z", "2026-10-25T00:00:00Z", "2028-02-28T22:00:00Z"];

fn main() -> Result<(), Box<dyn Error>> {
    let numbers = std::env::args().skip(1).map(|word| word.parse()).collect::<Result<Vec<u64>, _>>()?;
    let [seed, count] = numbers[..] else { return Err("usage: generated-records SEED COUNT".into()) };
    let rulebooks = [Rulebook::mind31().clone(), Rulebook::mind31().with_code_lists(&invented_import())?];
    let mut out = BufWriter::new(std::io::stdout().lock());
    writeln!(out, "{}", serde_json::to_string(&rulebooks)?)?;

    for seed in seed..seed + count {
        let rng = &mut Rng::with_seed(seed);
        let (rulebook, profile) = (usize::from(rng.u32(..4) == 0), ["sqr-bw", "base"][seed as usize % 2]);
        let zone = ["Europe/Berlin", "Europe/Berlin", "UTC", "America/St_Johns"][rng.usize(..4)];
        let time_zone = TimeZone::get(zone)?;
        let rules = Rules::new(&rulebooks[rulebook], profile, &time_zone)?;
        let eve: Timestamp = EVES[rng.usize(..EVES.len())].parse()?;
        let alarm = Timestamp::from_second(eve.as_second() + rng.i64(0..7200))?;
        let brief = Brief { both_crews: rng.bool(), ..Brief::two_crews(alarm, 0) };
        let (script, mishaps) = (invent(rng, &brief), [1, 3, 8, 20, 50][rng.usize(..5)]);
        let entries = garble(rng, rules, &script, mishaps);

        let departed: Vec<UnitId> = if rng.u32(..20) == 0 { vec!["nef-1".parse()?] } else { Vec::new() };
        let record = Record::from_entries(entries.iter().map(|(id, json)| (id, json))).without(&departed);
        let signed_count = entries.len() - rng.usize(..4);
        let signed = Record::from_entries(entries[..signed_count].iter().map(|(id, json)| (id, json)));
        let context = invented_context(rng);
        let line = Line {
            case: json!({
                "seed": seed, "rulebook": rulebook, "profile": profile, "zone": zone,
                "departed": departed, "signed_count": signed_count, "signer": script.units[0],
            }),
            entries: &entries,
            unreadable: record.unreadable().iter().map(|entry| entry.id.as_str()).collect(),
            timeline: record.timeline().iter().map(|event| event.id()).collect(),
            assessment: assess(rules, &record, &record.units()),
            difference: signature_difference(rules, &signed, &record, &script.units[0]),
            summary: summarize(rules, &record, &context),
            context,
        };
        writeln!(out, "{}", serde_json::to_string(&line)?)?;
    }
    Ok(out.flush()?)
}

#[derive(serde::Serialize)]
struct Line<'a> {
    case: serde_json::Value,
    entries: &'a [(String, String)],
    unreadable: Vec<&'a str>,
    timeline: Vec<&'a str>,
    assessment: rendezvous_client_core::projection::Assessment,
    difference: rendezvous_client_core::projection::SignatureDifference,
    context: SummaryContext,
    summary: PatientSummary,
}

/// Some names are missing, two hospitals share a number, and now and then a clock is wrong.
fn invented_context(rng: &mut Rng) -> SummaryContext {
    let mut context = SummaryContext::default();
    context.units.extend([("rtw-1", "RTW 1"), ("nef-1", "NEF 1")].map(|(id, name)| (id.into(), name.into())));
    context.master_data.insert("rtw-1".into(), [("station-name".into(), "Wache Nord".into())].into());
    context.staff.insert("script".into(), "Kim Beispiel".into());
    for (id, number) in [("a", "000001234"), ("b", "999999999"), ("c", "999999999")] {
        context.hospitals.push(NamedHospital::new(id.into(), format!("Klinik {id}"), number.into()));
    }
    if rng.u32(..10) == 0 {
        context.clocks.insert("nef-1".into(), [60, 300, 3_600, 86_400][rng.usize(..4)]);
    }
    context
}

/// Made-up codes, in the place of a registry's list.
fn invented_import() -> CodeLists {
    let codes = [("morphin", "1002"), ("adrenalin", "1801"), ("neues-mittel", "2604")];
    let term = |(term, code): (&str, &str)| ImportedTerm {
        field: "Medikament".into(),
        term: term.into(),
        label: term.into(),
        group: "Erfunden".into(),
        code: code.into(),
    };
    let listed = codes
        .into_iter()
        .chain([("keines", "0001")])
        .map(|(label, code)| (code.to_owned(), label.to_owned()));
    let list = OfficialList { codes: listed.collect(), none: Some("0001".into()) };
    CodeLists { terms: codes.map(term).to_vec(), official: BTreeMap::from([("Medikament".to_owned(), list)]) }
}
