//! The server's verdict on a record.

use std::cmp::Reverse;

use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    projection::{Assessment, UnitAssessment, assess, signature_difference},
    rulebook::Rules,
};

use super::{LoadedRecord, inherited::Inherited};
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
    /// An earlier release's verdict, if the record has one.
    pub(super) inherited: Option<Inherited>,
    /// A signature holds only by that verdict.
    pub(super) relies_on_inherited: bool,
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
        let mut holding: Vec<_> =
            assessment.units.iter().map(|unit| holding_signature(rules, &loaded, &unit.unit)).collect();
        let inherited = Inherited::of(tx, rules, &loaded)?;
        let mut relies_on_inherited = false;
        for (unit, holding) in assessment.units.iter().zip(&mut holding) {
            if holding.is_none() && inherited.as_ref().is_some_and(|old| old.holds_for.contains(&unit.unit)) {
                *holding = fullest_signature(&loaded, &unit.unit);
                relies_on_inherited = true;
            }
        }
        Ok(Self { loaded, assessment, holding, inherited, relies_on_inherited })
    }

    /// Whether the current export is one that an earlier release made, and nothing has happened since.
    pub(super) fn export_stands(&self) -> bool {
        let both = self.inherited.as_ref().zip(self.loaded.exports.last());
        both.is_some_and(|(old, current)| old.is_unchanged && old.verdict.export == current.id)
    }

    pub(super) fn let_current_export_stand(&mut self) {
        if let Some((old, current)) = self.inherited.as_mut().zip(self.loaded.exports.last()) {
            old.verdict.export = current.id;
        }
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
        let is_signed = !self.holding.is_empty() && self.holding.iter().all(Option::is_some);
        is_signed && (self.assessment.is_complete() || self.export_stands())
    }

    pub fn state(&self) -> RecordState {
        match (self.loaded.exports.is_empty(), self.is_ready()) {
            (true, _) => RecordState::Open,
            (false, true) => RecordState::Final,
            (false, false) => RecordState::Amended,
        }
    }
}

/// The one whose signer saw the most.
fn fullest_signature(loaded: &LoadedRecord, unit: &UnitId) -> Option<usize> {
    let own = loaded.signatures.iter().enumerate().filter(|(_, signature)| signature.unit == *unit);
    own.max_by_key(|(_, signature)| loaded.entries_at(&signature.heads).len()).map(|(index, _)| index)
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
