//! Each measure once, with the times at which it was taken.

use super::{
    SummaryLine,
    course::Item,
    doubts::Doubts,
    line::{joined, say, tone},
    view::View,
    wording::measure_words,
};
use crate::{
    record::Event,
    vocabulary::{Rank, Vocabulary},
};

impl View<'_> {
    pub fn measure_lines(&self, doubts: &Doubts) -> Vec<SummaryLine> {
        let taken = self.grouped(|version| match &version.event {
            Event::Measure { field, code } => Some((field.clone(), code.clone())),
            _ => None,
        });
        let line = |((field, code), items): ((String, String), Vec<&Item>)| {
            let (measure, (label, value)) =
                (Vocabulary::shipped().measure(&field), measure_words(&field, &code));
            let is_doubted = items.iter().any(|item| doubts.has(item.path));
            let times =
                joined(items.iter().map(|item| self.marked(item, self.time_or_none(item.shown.at))), ", ");
            let notes = [times].into_iter().chain(is_doubted.then(|| say!("doubted"))).collect();
            let is_unsettled = is_doubted || items.iter().any(|item| !item.is_valid());
            let shade = tone(is_unsettled, measure.is_some_and(|measure| measure.alert.contains(&code)));
            let line = SummaryLine::new(&field, &label, value, notes, paths_of(&items)).toned(shade);
            SummaryLine { rank: measure.map_or(Rank::Usual, |measure| measure.rank), ..line }
        };
        taken.into_iter().map(line).collect()
    }

    /// The text with the event's dispute or correction.
    pub fn marked(&self, item: &Item, text: String) -> String {
        let mark = if item.is_valid() { self.event_correction(item, None) } else { Some(say!("disputed")) };
        mark.map_or(text.clone(), |mark| say!("marked", text, mark))
    }

    /// The valid and disputed events under the key of each version that has one, in the order of the keys' first events.
    pub fn grouped<K: Clone + Eq + std::hash::Hash>(
        &self,
        key_of: impl Fn(&super::course::Version) -> Option<K>,
    ) -> Vec<(K, Vec<&Item<'_>>)> {
        let (mut groups, mut places) = (Vec::<(K, Vec<&Item>)>::new(), std::collections::HashMap::new());
        for item in &self.course {
            for key in item.versions.iter().filter_map(&key_of) {
                let place = *places.entry(key.clone()).or_insert(groups.len());
                if place == groups.len() {
                    groups.push((key, Vec::new()));
                }
                if groups[place].1.last().is_none_or(|last| last.path != item.path) {
                    groups[place].1.push(item);
                }
            }
        }
        groups
    }
}

pub(super) fn paths_of(items: &[&Item]) -> Vec<String> {
    items.iter().map(|item| item.path.to_owned()).collect()
}
