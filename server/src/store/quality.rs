//! What each patient contributes to the quality indicators.

use std::collections::BTreeMap;

use jiff::civil::Date;
use rendezvous_client_core::DocumentId;
use serde::{Deserialize, Serialize};

use super::{Result, Tx, records::LINKED, value::Json};

#[derive(Clone, Debug)]
pub struct QualityFact {
    pub record: DocumentId,
    pub station: String,
    pub mission_date: Date,
    /// Those of the station's own units.
    pub order_numbers: Vec<String>,
    pub definitions: String,
    /// By indicator, for those in whose denominator the patient is.
    pub outcomes: BTreeMap<String, Outcome>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Outcome {
    /// The patient is in the numerator.
    pub met: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
}

from_row!(QualityFact { record, station, mission_date, order_numbers: Json, definitions, outcomes: Json });

const OF_PERIOD: &str = "SELECT record, station, mission_date, order_numbers, definitions, outcomes
    FROM quality_facts WHERE station = $1 AND mission_date >= $2 AND mission_date <= $3";

impl Tx<'_> {
    /// Also drops the facts that the record's documents had before they were linked.
    pub fn replace_quality_facts(&mut self, id: DocumentId, facts: &[QualityFact]) -> Result<()> {
        self.run(&format!("DELETE FROM quality_facts WHERE record IN {LINKED}"), args![id])?;
        for QualityFact { record, station, mission_date, order_numbers, definitions, outcomes } in facts {
            self.run(
                "INSERT INTO quality_facts (record, station, mission_date, order_numbers, definitions, outcomes)
                 VALUES ($1, $2, $3, $4, $5, $6)",
                args![record, station, mission_date, Json(order_numbers), definitions, Json(outcomes)],
            )?;
        }
        Ok(())
    }

    pub fn quality_facts(&mut self, station: &str, from: Date, to: Date) -> Result<Vec<QualityFact>> {
        self.rows(OF_PERIOD, args![station, from, to])
    }

    /// How the database answers [`Self::quality_facts`].
    pub fn quality_facts_plan(&mut self, station: &str, from: Date, to: Date) -> Result<Vec<String>> {
        self.plan(OF_PERIOD, args![station, from, to])
    }
}
