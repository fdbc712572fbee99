//! All that a reader must not take for settled.

use super::{
    LineTone, SummaryLine,
    course::Version,
    doubts::Doubts,
    line::say,
    signs::{Signs, holding},
    view::View,
    wording::parts_of,
};
use crate::vocabulary::{Rank, Vocabulary};

impl View<'_> {
    pub fn unsettled(&self, doubts: &Doubts, signs: &Signs) -> Vec<SummaryLine> {
        let (vocabulary, record, mut lines) = (Vocabulary::shipped(), self.record, Vec::new());
        let line = |key: &str, label: String, value, paths| {
            SummaryLine::new(key, &label, value, Vec::new(), paths).toned(LineTone::Unsettled)
        };
        // It is as private, and matters as much, as its fact.
        let about = |path: &str, line: SummaryLine| match (parts_of(path), vocabulary.fact(parts_of(path).2))
        {
            (("event", ..), _) => line,
            (_, Some(fact)) => {
                let rank = if fact.rank == Rank::Internal { Rank::Detail } else { fact.rank };
                SummaryLine { rank, identifying: fact.identifying, ..line }
            }
            (_, None) => SummaryLine { rank: Rank::Detail, identifying: true, ..line },
        };
        for path in record.conflicts() {
            let label = say!("dispute-label", self.path_label(&path));
            lines.push(about(&path, line("dispute", label, self.dispute_text(&path), vec![path.clone()])));
        }
        for doubt in &doubts.all {
            lines.push(line("doubt", say!("doubt-label"), doubt.text.clone(), doubt.paths.clone()));
        }
        for clock in self.wrong_clocks() {
            lines.push(line("clock", say!("clock-label"), clock.text, Vec::new()));
        }
        for rule in holding(&vocabulary.contradictions, signs) {
            lines.push(line("contradiction", say!("contradiction-label"), rule.label.clone(), Vec::new()));
        }
        for entry in record.undone().iter().filter(|entry| !entry.path.starts_with("name/")) {
            let (path, unit) = (&entry.path, self.unit_name(entry.unit.as_str()));
            let back = self.value_text(path, &record.current(path)[0].value);
            // What the unit wrote of a person is about its other patient.
            let text = match path.starts_with("event/") {
                true => say!("undone", unit, self.value_text(path, &entry.value), back),
                false => say!("undone-fact", unit, self.path_label(path), back),
            };
            lines.push(about(path, line("undone", say!("undone-label"), text, vec![path.clone()])));
        }
        for item in self.course.iter().filter(|item| item.is_valid() && item.shown.at.is_none()) {
            lines.push(line(
                "untimed",
                say!("untimed-label"),
                self.event_text(&item.shown),
                vec![item.path.to_owned()],
            ));
        }
        let unknown = record
            .paths("event/")
            .filter_map(|path| record.value(path))
            .filter(|value| Version::of(value).is_none());
        let count = record.unreadable().len() + unknown.count();
        lines
            .extend((count > 0).then(|| {
                line("unreadable", say!("unreadable-label"), say!("unreadable", count), Vec::new())
            }));
        lines
    }
}
