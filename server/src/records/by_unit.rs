//! The summary's lines for readers that lay them out as one list.

use rendezvous_client_core::summary::{PatientSummary, SummaryLine, SummarySection};

/// A line about a vehicle gets its name in the label. What several vehicles say alike stands once.
pub(crate) fn sections_with_units(summary: &PatientSummary) -> Vec<SummarySection> {
    let name_of = |line: &SummaryLine| {
        summary.units.iter().find(|unit| line.unit.as_ref() == Some(&unit.id)).map(|unit| unit.name.as_str())
    };
    let are_alike =
        |a: &SummaryLine, b: &SummaryLine| a.unit.is_some() && (&a.key, &a.text) == (&b.key, &b.text);
    let merged = |alike: &[SummaryLine]| {
        let (mut line, names) = (alike[0].clone(), alike.iter().filter_map(name_of).collect::<Vec<_>>());
        if !names.is_empty() {
            line.label = format!("{} ({})", line.label, names.join(", "));
        }
        line
    };
    let mut sections = summary.sections.clone();
    for section in &mut sections {
        section.lines = section.lines.chunk_by(are_alike).map(merged).collect();
    }
    sections
}
