//! The server's verdict on a record.

use std::cmp::Reverse;

use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    projection::{Assessment, UnitAssessment, assess, signature_difference},
    rulebook::Rules,
};

use super::LoadedRecord;
use crate::{
    Context,
    problem::Result,
    store::{Tx, signatures::SignatureRow, summaries::RecordState},
};

/// Trying one costs a projection of the record.
const SIGNATURES_TRIED: usize = 8;

pub struct Review {
    pub loaded: LoadedRecord,
    /// The units' data sets and findings, in the export's order.
    pub assessment: Assessment,
    /// For each of the assessment's units, the index of its signature that holds.
    holding: Vec<Option<usize>>,
}

pub struct UnitReview<'a> {
    pub assessment: &'a UnitAssessment,
    pub signed: bool,
    /// The one that holds, or else the unit's last.
    pub signature: Option<&'a SignatureRow>,
}

impl Review {
    /// Changes nothing, and checks nobody's permission.
    pub fn of(tx: &mut Tx, cx: &Context, id: DocumentId) -> Result<Self> {
        let loaded = LoadedRecord::load(tx, id)?;
        let rules = cx.rules(&loaded.profile)?;
        let assessment = assess(rules, &loaded.record, &loaded.units);
        let holding =
            assessment.units.iter().map(|unit| holding_signature(rules, &loaded, &unit.unit)).collect();
        Ok(Self { loaded, assessment, holding })
    }

    pub fn units(&self) -> impl Iterator<Item = UnitReview<'_>> {
        let signatures = &self.loaded.signatures;
        self.assessment.units.iter().zip(&self.holding).map(|(assessment, holding)| UnitReview {
            assessment,
            signed: holding.is_some(),
            signature: holding
                .and_then(|index| signatures.get(index))
                .or_else(|| signatures.iter().rfind(|signature| signature.unit == assessment.unit)),
        })
    }

    /// Whether nothing keeps the record from being final.
    pub fn is_ready(&self) -> bool {
        !self.holding.is_empty() && self.holding.iter().all(Option::is_some) && self.assessment.is_complete()
    }

    pub fn state(&self) -> RecordState {
        match (self.loaded.exports.is_empty(), self.is_ready()) {
            (true, _) => RecordState::Open,
            (false, true) => RecordState::Final,
            (false, false) => RecordState::Amended,
        }
    }
}

/// The last to arrive of those that hold. Retries can bring any number of old signatures after a newer one,
/// so those are tried whose signers saw the most.
fn holding_signature(rules: Rules, loaded: &LoadedRecord, unit: &UnitId) -> Option<usize> {
    let signatures = &loaded.signatures;
    let mut own: Vec<_> =
        (0..signatures.len()).rev().filter(|index| signatures[*index].unit == *unit).collect();
    if own.len() > SIGNATURES_TRIED {
        own.sort_by_cached_key(|index| Reverse(loaded.entries_at(&signatures[*index].heads).len()));
        own.truncate(SIGNATURES_TRIED);
        own.sort_by_key(|index| Reverse(*index));
    }
    own.into_iter().find(|index| {
        let seen = loaded.as_signed(&signatures[*index]);
        seen.is_some_and(|seen| signature_difference(rules, &seen, &loaded.record, unit).holds())
    })
}
