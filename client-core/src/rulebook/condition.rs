use serde::Serialize;

use super::{DataSet, Value};

/// Inclusive ranges of keys.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Ranges(pub Vec<(i64, i64)>);

impl Ranges {
    pub fn contains(&self, key: i64) -> bool {
        self.0.iter().any(|(low, high)| (*low..=*high).contains(&key))
    }
}

/// A statement about a data set. A missing or faulty value is in no range and outside none.
#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[serde(tag = "op", rename_all = "kebab-case")]
#[ts(export)]
pub enum Condition {
    All {
        of: Vec<Condition>,
    },
    Any {
        of: Vec<Condition>,
    },
    Not {
        of: Box<Condition>,
    },
    /// The field is there, even if faulty.
    Given {
        field: usize,
    },
    In {
        field: usize,
        ranges: Ranges,
        at_least: usize,
    },
    Outside {
        field: usize,
        ranges: Ranges,
    },
    /// The field lies before the first of the others that has a value.
    Before {
        field: usize,
        others: Vec<usize>,
    },
    Difference {
        field: usize,
        of: usize,
        minus: usize,
    },
    Section {
        section: usize,
    },
    /// The unit sees this resuscitation step on the record's timeline.
    Cpr {
        step: String,
    },
}

impl Condition {
    pub const ALWAYS: Self = Self::All { of: Vec::new() };
    pub const NEVER: Self = Self::Any { of: Vec::new() };

    pub fn holds(&self, data_set: &DataSet) -> bool {
        let keys = |field: &usize| data_set.values(*field).iter().filter_map(Value::key);
        match self {
            Self::All { of } => of.iter().all(|part| part.holds(data_set)),
            Self::Any { of } => of.iter().any(|part| part.holds(data_set)),
            Self::Not { of } => !of.holds(data_set),
            Self::Given { field } => data_set.is_given(*field),
            Self::In { field, ranges, at_least } => {
                keys(field).filter(|key| ranges.contains(*key)).count() >= *at_least
            }
            Self::Outside { field, ranges } => keys(field).any(|key| !ranges.contains(key)),
            Self::Before { field, others } => data_set.key(*field).is_some_and(|own| {
                others.iter().find_map(|other| data_set.key(*other)).is_some_and(|ahead| own < ahead)
            }),
            Self::Difference { field, of, minus } => {
                let operands = data_set.key(*of).zip(data_set.key(*minus));
                operands.is_some_and(|(of, minus)| data_set.key(*field) == Some(of - minus))
            }
            Self::Section { section } => data_set.has_section(*section),
            Self::Cpr { step } => data_set.steps.iter().any(|seen| seen.as_str() == step),
        }
    }
}
