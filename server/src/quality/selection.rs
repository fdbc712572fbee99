//! The months and stations that a request is about, and their patients.

use std::collections::{BTreeMap, btree_map::Entry};

use jiff::{ToSpan, civil::Date};
use rendezvous_client_core::DocumentId;
use serde::Deserialize;

use super::definitions::DEFINITIONS;
use crate::{
    Context,
    problem::{INVALID, NOT_FOUND, Result},
    store::{Tx, accounts::Account, fleet::Station, quality::QualityFact},
};

const MOST_MONTHS: usize = 60;

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct Filter {
    /// The first month, as `2026-03`. By default eleven months before the last.
    from: Option<String>,
    /// The last month. By default the present one.
    to: Option<String>,
    /// By default all stations of the caller.
    station: Option<String>,
}

pub(super) struct Selection {
    /// Their first days.
    pub months: Vec<Date>,
    pub stations: Vec<Station>,
    /// Newest first.
    pub patients: Vec<Patient>,
    /// The records whose facts stem from other definitions or code lists.
    pub outdated: Vec<DocumentId>,
}

pub(super) struct Patient {
    /// With the order numbers of all selected stations.
    pub fact: QualityFact,
    /// Indexes into the selection's.
    pub stations: Vec<usize>,
}

impl Selection {
    pub fn load(tx: &mut Tx, cx: &Context, account: &Account, filter: &Filter) -> Result<Self> {
        let (from, to) = filter.period(cx)?;
        let mut stations = match &filter.station {
            Some(id) => Vec::from_iter(tx.station(id)?),
            None => tx.stations()?,
        };
        stations.retain(|station| account.is_in_charge_of(&station.id));
        if stations.is_empty() && filter.station.is_some() {
            return Err(NOT_FOUND.because("there is no station with this id that you may see"));
        }
        let mut patients = BTreeMap::new();
        for (index, station) in stations.iter().enumerate() {
            for fact in tx.quality_facts(&station.id, from, to.last_of_month())? {
                match patients.entry((fact.mission_date, fact.record)) {
                    Entry::Vacant(place) => drop(place.insert(Patient { fact, stations: vec![index] })),
                    Entry::Occupied(mut known) => {
                        known.get_mut().stations.push(index);
                        known.get_mut().fact.order_numbers.extend(fact.order_numbers);
                    }
                }
            }
        }
        let patients: Vec<_> = patients.into_values().rev().collect();
        let version = DEFINITIONS.version(&cx.rulebook);
        let outdated = patients
            .iter()
            .filter(|patient| patient.fact.definitions != version)
            .map(|patient| patient.fact.record)
            .collect();
        Ok(Self { months: months(from, to).collect(), stations, patients, outdated })
    }
}

impl Filter {
    fn period(&self, cx: &Context) -> Result<(Date, Date)> {
        let this_month = cx.settings.time_zone.to_datetime(cx.now).date().first_of_month();
        let to = self.to.as_deref().map_or(Ok(this_month), month)?;
        let from = self.from.as_deref().map_or(Ok(to.saturating_sub(11.months())), month)?;
        if from > to || months(from, to).nth(MOST_MONTHS).is_some() {
            let problem =
                INVALID.because(format!("a period runs forwards, and has at most {MOST_MONTHS} months"));
            return Err(problem.in_german(format!(
                "„Von“ muss vor „Bis“ liegen, und der Zeitraum hat höchstens {MOST_MONTHS} Monate."
            )));
        }
        Ok((from, to))
    }
}

fn months(from: Date, to: Date) -> impl Iterator<Item = Date> {
    from.series(1.month()).take_while(move |month| *month <= to)
}

fn month(text: &str) -> Result<Date> {
    let first_day = format!("{text}-01").parse().ok().filter(|_| text.len() == 7);
    first_day.ok_or_else(|| INVALID.because("a month is written as 2026-03"))
}

pub(super) fn month_text(date: Date) -> String {
    format!("{:04}-{:02}", date.year(), date.month())
}
