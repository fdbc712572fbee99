use std::{collections::BTreeMap, sync::LazyLock};

use fastrand::Rng;
use serde::Deserialize;

/// One kind of mission in `data/invented-missions.toml`, which explains the members.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Kind {
    weight: u32,
    pub physician: u32,
    pub outcome: Outcome,
    pub ages: (i64, i64),
    pub diagnoses: Vec<Vec<String>>,
    pub facts: BTreeMap<String, String>,
    pub handover_place: String,
    pub vitals: BTreeMap<String, [i64; 4]>,
    pub findings: BTreeMap<String, [Vec<String>; 2]>,
    pub measures: Vec<(u32, String, String)>,
    pub drugs: Vec<(u32, String, String, String)>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Outcome {
    #[default]
    Transport,
    Stays,
    Resuscitation,
    Dead,
    FalseAlarm,
}

#[derive(Deserialize)]
struct Catalogue {
    kinds: Vec<Kind>,
    usual: Kind,
}

static KINDS: LazyLock<Vec<Kind>> = LazyLock::new(|| {
    let text = include_str!("../../data/invented-missions.toml");
    let Catalogue { mut kinds, usual } =
        toml::from_str(text).expect("the built-in kinds of mission are valid");
    for kind in &mut kinds {
        kind.vitals = usual.vitals.clone().into_iter().chain(std::mem::take(&mut kind.vitals)).collect();
        kind.findings =
            usual.findings.clone().into_iter().chain(std::mem::take(&mut kind.findings)).collect();
    }
    kinds
});

pub(super) fn draw(rng: &mut Rng, wanted: impl Fn(&Kind) -> bool) -> &'static Kind {
    let lots: Vec<_> = KINDS
        .iter()
        .filter(|kind| wanted(kind))
        .flat_map(|kind| std::iter::repeat_n(kind, kind.weight as usize))
        .collect();
    lots[rng.usize(..lots.len())]
}
