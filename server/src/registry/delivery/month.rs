//! The data sets of one ProjektID and month: the current ones, checked, and those that went out.

use std::{
    borrow::Borrow,
    collections::{BTreeMap, btree_map::Entry},
    fmt,
    rc::Rc,
    str::FromStr,
};

use jiff::{Timestamp, civil::Date};
use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    rulebook::{Finding, FindingLevel, RegistryKey, Rules},
};
use serde::{Deserialize, Serialize};

use crate::{
    Context,
    export::WrittenSet,
    problem::{INTERNAL, Result},
    records::{is_damage, is_export_taken_back},
    registry::check::Checker,
    store::{
        Tx,
        fleet::Station,
        registry::{Delivery, StoredSet},
        summaries::RecordState,
    },
};

/// A calendar month, written `2026-03`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Month(Date);

impl Month {
    pub fn year(self) -> i16 {
        self.0.year()
    }

    pub fn number(self) -> i8 {
        self.0.month()
    }

    /// The first and the last.
    pub fn days(self) -> (Date, Date) {
        (self.0, self.0.last_of_month())
    }
}

impl FromStr for Month {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let first = format!("{text}-01").parse().ok().filter(|_| text.len() == 7);
        first.map(Self).ok_or("a month is written like 2026-03")
    }
}

impl TryFrom<String> for Month {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl fmt::Display for Month {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:04}-{:02}", self.year(), self.number())
    }
}

impl From<Month> for String {
    fn from(month: Month) -> Self {
        month.to_string()
    }
}

pub(super) struct CurrentSet {
    pub set: Rc<StoredSet>,
    pub errors: Vec<Finding>,
}

/// One data set in one file that went out.
pub(super) struct Outing {
    pub set: Rc<StoredSet>,
    pub file_name: String,
    pub at: Timestamp,
}

pub(super) struct MonthSets {
    /// In the order of the file.
    pub current: Vec<CurrentSet>,
    /// Newest first.
    pub deliveries: Vec<Delivery>,
    /// Oldest first.
    pub outings: BTreeMap<Identity, Vec<Outing>>,
    /// Those with the ProjektID.
    pub stations: Vec<Station>,
}

/// Record, unit and order number.
type Identity = (DocumentId, UnitId, String);

fn identity(set: &StoredSet) -> Identity {
    (set.record, set.unit.clone(), set.order_number.clone())
}

impl MonthSets {
    pub fn load(tx: &mut Tx, cx: &Context, projekt_id: &str, month: Month) -> Result<Self> {
        let mut sets: Vec<_> = tx.current_sets(projekt_id, month.days())?.into_iter().map(Rc::new).collect();
        sets.sort_by_cached_key(|set| {
            (set.mission_date, set.order_number.clone(), set.record, set.unit.clone())
        });
        let deliveries = tx.deliveries(projekt_id, &month.to_string())?;
        let outings = outings(tx, &deliveries, &sets)?;
        let stations = tx.stations_with_projekt_id(projekt_id)?;
        Ok(Self { current: checked(tx, cx, &stations, sets)?, deliveries, outings, stations })
    }

    pub fn outings_of(&self, set: &StoredSet) -> &[Outing] {
        self.outings.get(&identity(set)).map_or(&[], Vec::as_slice)
    }

    /// A new revision may differ only in the other crew's data set, so the values decide.
    pub fn is_delivered(&self, set: &StoredSet) -> bool {
        self.outings_of(set).last().is_some_and(|last| last.set.data_set == set.data_set)
    }
}

/// A month's deliveries mostly hold the same revisions, so each is read once.
fn outings(
    tx: &mut Tx,
    deliveries: &[Delivery],
    current: &[Rc<StoredSet>],
) -> Result<BTreeMap<Identity, Vec<Outing>>> {
    let mut known: BTreeMap<_, _> =
        current.iter().map(|set| ((set.export, set.unit.clone()), set.clone())).collect();
    let mut outings = BTreeMap::<_, Vec<Outing>>::new();
    for delivery in deliveries.iter().rev() {
        let Some(at) = delivery.delivered_at else { continue };
        for (export, unit) in tx.delivery_contents(&delivery.id)? {
            let set = match known.entry((export, unit)) {
                Entry::Occupied(read) => read.get().clone(),
                Entry::Vacant(unread) => {
                    let set = tx.stored_set(export, &unread.key().1)?;
                    let set = set.ok_or_else(|| INTERNAL.because("a delivered data set is missing"))?;
                    unread.insert(Rc::new(set)).clone()
                }
            };
            outings.entry(identity(&set)).or_default().push(Outing {
                set,
                file_name: delivery.file_name.clone(),
                at,
            });
        }
    }
    outings.values_mut().for_each(|outings| outings.sort_by_key(|outing| outing.at));
    Ok(outings)
}

pub(super) fn render(cx: &Context, sets: &[impl Borrow<StoredSet>]) -> Result<String> {
    let written =
        sets.iter().map(|set| WrittenSet::from_json(&set.borrow().data_set)).collect::<Result<Vec<_>>>()?;
    Ok(cx.settings.layout.render_written(written))
}

/// Checks the very text that would go out, as `rendezvous check` does.
fn checked(
    tx: &mut Tx,
    cx: &Context,
    stations: &[Station],
    sets: Vec<Rc<StoredSet>>,
) -> Result<Vec<CurrentSet>> {
    let Some(first) = sets.first() else { return Ok(Vec::new()) };
    // A file has one reader. Only a month in which the profile changed needs the setting to say which.
    let is_uniform = sets.iter().all(|set| set.profile == first.profile);
    let rules = cx.rules(if is_uniform { &first.profile } else { &cx.settings.profile })?;
    let mut errors = Vec::new();
    let outcome = Checker::new(&cx.settings.layout, rules, stations).check_file(
        "",
        render(cx, &sets)?.as_bytes(),
        |set| {
            // Keys are compared below, with the whole year in view.
            let findings = set.findings.into_iter().map(|(_, finding)| finding);
            errors.push(
                findings
                    .filter(|finding| finding.is_error() && finding.rule != "duplicate-key")
                    .collect::<Vec<_>>(),
            );
            Ok(())
        },
    );
    if !outcome.is_ok_and(|file| {
        file.unreadable.is_none() && file.findings.is_empty() && file.data_sets == sets.len()
    }) {
        return Err(INTERNAL.because("the file that the layout gives cannot be read back"));
    }
    let mut current = Vec::new();
    for (set, mut errors) in sets.into_iter().zip(errors) {
        errors.extend(key_used_before(tx, &rules, &set)?);
        errors.extend(taken_back(tx, &set)?);
        current.push(CurrentSet { set, errors });
    }
    Ok(current)
}

/// After a wrong join or link has been taken back, the signed data sets may mix two patients.
fn taken_back(tx: &mut Tx, set: &StoredSet) -> Result<Option<Finding>> {
    if set.state != Some(RecordState::Amended) {
        return Ok(None);
    }
    let is_taken_back = match is_export_taken_back(tx, set.record) {
        // One damaged record must not hold up the month. `verify` reports it.
        Err(problem) if is_damage(&problem) => false,
        outcome => outcome?,
    };
    Ok(is_taken_back.then(|| Finding {
        level: FindingLevel::Error,
        rule: "taken-back".to_owned(),
        field: String::new(),
        name: String::new(),
        message:
            "Nach dem Abschluss wurde ein Beitritt oder eine Verknüpfung zurückgenommen. Der Datensatz kann \
                  Angaben zu einem anderen Patienten enthalten, bis das Protokoll neu abgeschlossen ist."
                .to_owned(),
        remedy: "Das Protokoll prüfen und neu abschließen.".to_owned(),
        path: None,
    }))
}

/// A key must be unique in its Leitstelle and year, so also across months and ProjektIDs.
/// It belongs to the data set that went out with it, else to the earlier mission.
fn key_used_before(tx: &mut Tx, rules: &Rules, set: &StoredSet) -> Result<Option<Finding>> {
    let rivals = tx.sets_sharing_key(set)?;
    let mut rank = |set: &StoredSet| -> Result<_> {
        Ok((!tx.was_delivered(set)?, set.mission_date, set.export, set.unit.clone()))
    };
    for other in rivals {
        if rank(&other)? < rank(set)? {
            let key =
                RegistryKey { scope: &set.leitstelle, year: set.mission_date.year(), key: &set.order_number };
            let mut finding = rules.duplicate_key(key);
            finding.message += &format!(
                " Zuerst verwendet von {} am {}.",
                other.unit,
                other.mission_date.strftime("%d.%m.%Y")
            );
            return Ok(Some(finding));
        }
    }
    Ok(None)
}
