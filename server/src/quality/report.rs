use rendezvous_client_core::DocumentId;
use serde::Serialize;

use super::{
    definitions::{DEFINITIONS, Indicator, IndicatorDescription},
    selection::{Selection, month_text},
};
use crate::store::quality::Outcome;

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(super) struct QualityReport {
    /// As `2026-03`.
    pub months: Vec<String>,
    pub patients: usize,
    /// How many of them still count by earlier definitions or code lists. Each request renews some.
    pub outdated: usize,
    pub indicators: Vec<IndicatorReport>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(super) struct IndicatorReport {
    pub description: IndicatorDescription,
    /// A patient whom several stations attended counts once here, and once for each of them below.
    pub total: QualitySeries,
    pub stations: Vec<QualitySeries>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(super) struct QualitySeries {
    /// `null` for all selected stations together.
    pub station: Option<String>,
    pub name: String,
    pub period: QualityFigures,
    /// One for each of the report's months.
    pub months: Vec<QualityFigures>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(super) struct QualityFigures {
    pub numerator: usize,
    pub denominator: usize,
    pub median: Option<f64>,
    /// The smallest value that 95 % of the values do not exceed.
    pub p95: Option<f64>,
}

/// One patient in an indicator's denominator.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(super) struct QualityCase {
    pub record: DocumentId,
    #[schema(value_type = String)]
    #[ts(type = "string")]
    pub date: jiff::civil::Date,
    /// Their names.
    pub stations: Vec<String>,
    pub order_numbers: Vec<String>,
    /// The patient is in the numerator.
    pub met: bool,
    pub value: Option<f64>,
}

impl QualityFigures {
    fn of<'a>(outcomes: impl Iterator<Item = &'a Outcome> + Clone) -> Self {
        let mut values: Vec<_> = outcomes.clone().filter_map(|outcome| outcome.value).collect();
        values.sort_by(f64::total_cmp);
        let count = values.len();
        Self {
            numerator: outcomes.clone().filter(|outcome| outcome.met).count(),
            denominator: outcomes.count(),
            median: (count > 0).then(|| values[(count - 1) / 2].midpoint(values[count / 2])),
            p95: (count > 0).then(|| values[(count * 95).div_ceil(100) - 1]),
        }
    }
}

impl Selection {
    pub fn report(&self) -> QualityReport {
        QualityReport {
            months: self.months.iter().copied().map(month_text).collect(),
            patients: self.patients.len(),
            outdated: self.outdated.len(),
            indicators: DEFINITIONS.indicators.iter().map(|indicator| self.report_on(indicator)).collect(),
        }
    }

    fn report_on(&self, indicator: &Indicator) -> IndicatorReport {
        let mut total = vec![Vec::new(); self.months.len()];
        let mut by_station = vec![total.clone(); self.stations.len()];
        for patient in &self.patients {
            let Some(outcome) = patient.fact.outcomes.get(&indicator.description.id) else { continue };
            let month = self.months.partition_point(|first_day| *first_day <= patient.fact.mission_date) - 1;
            total[month].push(*outcome);
            patient.stations.iter().for_each(|station| by_station[*station][month].push(*outcome));
        }
        let series = |station: Option<&str>, name: &str, months: &[Vec<Outcome>]| QualitySeries {
            station: station.map(str::to_owned),
            name: name.to_owned(),
            period: QualityFigures::of(months.iter().flatten()),
            months: months.iter().map(|month| QualityFigures::of(month.iter())).collect(),
        };
        let stations = self.stations.iter().zip(&by_station);
        IndicatorReport {
            description: indicator.description.clone(),
            total: series(None, "Gesamt", &total),
            stations: stations
                .map(|(station, months)| series(Some(&station.id), &station.name, months))
                .collect(),
        }
    }

    /// Newest first. With `met`, only those in the numerator, or only those outside it.
    pub fn cases(&self, indicator: &Indicator, met: Option<bool>) -> Vec<QualityCase> {
        let cases = self.patients.iter().filter_map(|patient| {
            let outcome = patient.fact.outcomes.get(&indicator.description.id)?;
            met.is_none_or(|met| met == outcome.met).then(|| QualityCase {
                record: patient.fact.record,
                date: patient.fact.mission_date,
                stations: patient
                    .stations
                    .iter()
                    .map(|station| self.stations[*station].name.clone())
                    .collect(),
                order_numbers: patient.fact.order_numbers.clone(),
                met: outcome.met,
                value: outcome.value,
            })
        });
        cases.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_95th_percentile_is_the_nearest_rank() {
        let p95 = |count: u32| {
            let outcomes: Vec<_> =
                (1..=count).rev().map(|value| Outcome { met: true, value: Some(value.into()) }).collect();
            QualityFigures::of(outcomes.iter()).p95
        };
        assert_eq!(
            [0, 1, 19, 20, 21, 100].map(p95),
            [None, Some(1.0), Some(19.0), Some(19.0), Some(20.0), Some(95.0)]
        );
    }
}
