//! How much of each drug all crews have given, and what is not in that sum.

use super::{
    DrugRate, DrugTotal, SummaryLine,
    course::{Item, Version},
    dose::{Amount, is_rate, sum_text},
    doubts::Doubts,
    line::{distinct, either, joined, say, tone},
    measures::paths_of,
    view::View,
    wording::dose_text,
};
use crate::{record::Event, vocabulary::Vocabulary};

/// Two preparations of one class, such as ketamine and esketamine, must not be added up.
fn drug_key(version: &Version) -> Option<(String, String)> {
    let Event::Drug { term, .. } = &version.event else { return None };
    let is_given = !Vocabulary::shipped().drugs.taken_before.contains(term);
    is_given.then(|| (term.clone(), version.preparation().to_lowercase()))
}

fn sum_of(doses: &[&Item]) -> String {
    sum_text(&doses.iter().filter_map(|item| Amount::of(&item.shown.event)).collect::<Vec<_>>())
}

impl View<'_> {
    pub fn drug_totals(&self, doubts: &Doubts, is_dead: bool) -> Vec<DrugTotal> {
        self.grouped(drug_key)
            .into_iter()
            .map(|(key, items)| self.drug_total(key, &items, doubts, is_dead))
            .collect()
    }

    fn drug_total(
        &self,
        key: (String, String),
        items: &[&Item],
        doubts: &Doubts,
        is_dead: bool,
    ) -> DrugTotal {
        let first = items[0].versions.iter().find(|version| drug_key(version).as_ref() == Some(&key));
        let name = self.event_words(first.unwrap_or(&items[0].shown)).0;
        let (valid, disputed): (Vec<&Item>, Vec<_>) = items.iter().partition(|item| item.is_valid());
        let (rates, doses): (Vec<&Item>, Vec<_>) = valid.iter().partition(|item| is_rate(&item.shown.event));
        let certain: Vec<_> = doses.iter().filter(|item| !doubts.is_surplus(item.path)).copied().collect();
        let surplus = doses.len() - certain.len();
        let total = either(sum_of(&certain), sum_of(&doses), surplus);
        let rate = rates.last().map(|item| DrugRate {
            path: item.path.to_owned(),
            text: dose_text(&item.shown.event),
            running: !is_dead && Amount::of(&item.shown.event).is_none_or(|amount| amount.size > 0),
        });

        let time = |item: &&Item| self.marked(item, self.time_or_none(item.shown.at));
        // The dose comes first: in "10:11 1 mg" the numbers would run together.
        let told =
            |item: &Item, when: String| self.marked(item, format!("{} {when}", dose_text(&item.shown.event)));
        let given_at = |item: &&Item| told(item, say!("dose-at", self.time_or_none(item.shown.at)));
        let set_at = |item: &&Item| told(item, say!("since", self.time_or_none(item.shown.at)));
        let count = either(certain.len().to_string(), doses.len().to_string(), surplus);
        let texts = distinct(doses.iter().map(|item| dose_text(&item.shown.event)));
        let undosed = doses.iter().filter(|item| Amount::of(&item.shown.event).is_none()).count();
        let is_doubted = valid.iter().any(|item| doubts.has(item.path));
        let (value, given) = match (&doses[..], &texts[..]) {
            ([], _) => (String::new(), String::new()),
            ([only], [text]) => (text.clone(), time(only)),
            (_, [text]) if undosed == 0 => {
                (total.clone(), say!("equal-doses", count, text, joined(doses.iter().map(time), ", ")))
            }
            _ => {
                let sum = joined(
                    [total.clone()].into_iter().chain((undosed > 0).then(|| say!("without-dose", undosed))),
                    " + ",
                );
                (sum, say!("doses", count, joined(doses.iter().map(given_at), ", ")))
            }
        };
        let flow =
            rate.as_ref().map(|rate| say!(if rate.running { "rate" } else { "rate-ended" }, rate.text));
        let value = joined([value].into_iter().chain(flow), ", ");
        let flows = match &rates[..] {
            [only] => say!("since", time(only)),
            several => joined(several.iter().map(set_at), ", "),
        };
        let notes = is_doubted.then(|| say!("doubted")).into_iter().chain([given, flows]);
        let notes =
            notes.chain(disputed.iter().map(|item| say!("not-counted", self.dispute_text(item.path))));
        let value = if value.is_empty() { say!("disputed") } else { value };
        let line = SummaryLine::new(&key.0, &name, value, notes.collect(), paths_of(items))
            .toned(tone(is_doubted || undosed > 0 || !disputed.is_empty(), false));
        DrugTotal { term: key.0, name, total, rate, paths: paths_of(items), line }
    }
}
