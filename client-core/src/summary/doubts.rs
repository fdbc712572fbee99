//! Finds what may be one event written more than once. Only a person can say whether it was.

use std::collections::{BTreeMap, HashMap};

use super::{
    Doubt,
    course::{Item, Version},
    dose::{Amount, is_rate},
    line::{distinct, joined, say},
    measures::paths_of,
    view::{View, millis},
};
use crate::{
    record::{CprStep, Event},
    vocabulary::Vocabulary,
};

/// Each event is compared with so many later ones of its kind, which keeps the work linear.
const NEIGHBOURS: usize = 8;

#[derive(Default)]
pub(super) struct Doubts {
    pub all: Vec<Doubt>,
    /// By path, whether it would go if its doubt were one event.
    surplus: HashMap<String, bool>,
}

impl Doubts {
    pub fn has(&self, path: &str) -> bool {
        self.surplus.contains_key(path)
    }

    pub fn is_surplus(&self, path: &str) -> bool {
        self.surplus.get(path) == Some(&true)
    }
}

/// The kind under which the vocabulary has its window, and what must be the same.
fn kind_of(version: &Version) -> Option<(&'static str, String)> {
    match &version.event {
        Event::Drug { term, .. } if Vocabulary::shipped().drugs.taken_before.contains(term) => None,
        Event::Drug { term, .. } => Some(("drug", term.clone())),
        Event::Measure { field, code } => Some(("measure", format!("{field} {code}"))),
        Event::Cpr { step, .. } => Some((step.as_str(), String::new())),
        _ => None,
    }
}

fn look_alike(a: &Item, b: &Item) -> bool {
    let sets_apart = |one: &Item, other: &Item| {
        one.shown.value["separate_from"]
            .as_array()
            .is_some_and(|paths| paths.iter().any(|path| path == other.path))
    };
    let are_alike = match (&a.shown.event, &b.shown.event) {
        (Event::Cpr { by: Some(one), .. }, Event::Cpr { by: Some(other), .. }) => {
            one == other || !Vocabulary::shipped().doubts.outsiders.iter().any(|by| by == one || by == other)
        }
        (one, other) => {
            let [ours, theirs] = [a, b].map(|item| item.shown.preparation().to_lowercase());
            let amounts = Amount::of(one).zip(Amount::of(other));
            (ours.is_empty() || theirs.is_empty() || ours == theirs)
                && is_rate(one) == is_rate(other)
                && amounts
                    .is_none_or(|(one, other)| (one.dimension, one.size) == (other.dimension, other.size))
        }
    };
    are_alike && !sets_apart(a, b) && !sets_apart(b, a)
}

impl View<'_> {
    pub fn doubts(&self) -> Doubts {
        let clocks = self.wrong_clocks();
        let mut groups = Vec::new();
        for ((kind, _), mut items) in self.grouped(kind_of) {
            items.retain(|item| item.is_valid() && item.shown.at.is_some());
            // A clock may have been put right meanwhile, so the times are tried as written, too.
            let mut pairs = BTreeMap::new();
            for clocks in [&[][..], &clocks] {
                let ahead = |item: &Item| clocks.iter().find(|clock| clock.unit == item.origin.unit.as_str());
                let time =
                    |item: &Item| item.shown.at.unwrap_or(0) - ahead(item).map_or(0, |clock| clock.ahead);
                let mut timed: Vec<_> =
                    items.iter().enumerate().map(|(index, item)| (time(item), index)).collect();
                timed.sort_unstable();
                for (place, &(from, one)) in timed.iter().enumerate() {
                    for &(to, other) in timed.iter().skip(place + 1).take(NEIGHBOURS) {
                        if to - from <= self.window(kind, items[one], items[other])
                            && look_alike(items[one], items[other])
                        {
                            pairs.entry((one.min(other), one.max(other))).or_insert(to - from);
                        }
                    }
                }
            }
            groups.extend(closest_groups(items.len(), &pairs).into_iter().map(|group| {
                let mut group: Vec<_> = group.into_iter().map(|index| items[index]).collect();
                // No correction changes this order, so every device withdraws the same ones.
                group.sort_by_key(|item| (millis(&item.origin.entered).unwrap_or(0), item.path));
                group
            }));
        }
        groups.sort_by_key(|group| group[0].shown.at);

        let mut doubts = Doubts::default();
        for group in groups {
            let kept = group.iter().find(|item| Amount::of(&item.shown.event).is_some()).unwrap_or(&group[0]);
            doubts.surplus.extend(group.iter().map(|item| (item.path.to_owned(), item.path != kept.path)));
            let (title, detail) = self.event_words(&kept.shown);
            let what = if matches!(kept.shown.event, Event::Drug { .. }) {
                joined([title, detail], " ")
            } else {
                title
            };
            let each = group.iter().map(|item| {
                say!(
                    "doubt-event",
                    self.time_or_none(item.shown.at),
                    self.unit_name(item.origin.unit.as_str())
                )
            });
            let text = say!("doubt", what, group.len(), joined(distinct(each), &say!("and")));
            doubts.all.push(Doubt { paths: paths_of(&group), text });
        }
        doubts
    }

    /// In milliseconds.
    fn window(&self, kind: &str, a: &Item, b: &Item) -> i64 {
        let windows = &Vocabulary::shipped().doubts;
        let (from, to) = (a.shown.at.min(b.shown.at).unwrap_or(0), a.shown.at.max(b.shown.at).unwrap_or(0));
        let kind = match a.shown.event {
            _ if a.origin.unit == b.origin.unit => return windows.double_tap * 1000,
            Event::Drug { .. } if self.arrests.covers(from) => "drug-in-arrest",
            // With the circulation's turn between them they are two, unless they are as close as one shock's taps.
            Event::Cpr { step, .. } if self.arrests.turns_between(from, to, !step.ends()) => {
                CprStep::Shock.as_str()
            }
            _ => kind,
        };
        windows.two_crews.get(kind).map_or(0, |seconds| seconds * 1000)
    }
}

/// Joins the closest pairs first, as long as each member of a group may be each other.
fn closest_groups(count: usize, pairs: &BTreeMap<(usize, usize), i64>) -> Vec<Vec<usize>> {
    let (mut groups, mut homes): (Vec<_>, Vec<_>) = (0..count).map(|index| (vec![index], index)).unzip();
    let mut closest: Vec<_> = pairs.iter().map(|(pair, apart)| (*apart, *pair)).collect();
    closest.sort_unstable();
    for (_, (one, other)) in closest {
        let (home, gone) = (homes[one].min(homes[other]), homes[one].max(homes[other]));
        let fits = |a: &usize| groups[gone].iter().all(|b| pairs.contains_key(&(*a.min(b), *a.max(b))));
        if home != gone && groups[home].iter().all(fits) {
            let moved = std::mem::take(&mut groups[gone]);
            moved.iter().for_each(|index| homes[*index] = home);
            groups[home].extend(moved);
        }
    }
    groups.into_iter().filter(|group| group.len() > 1).collect()
}
