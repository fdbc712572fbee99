//! The work list on many records: every combination of filters is right, and costs by the page.

use jiff::Timestamp;
use rendezvous_client_core::JoinCode;
use rendezvous_server::store::{
    Store,
    office::{Position, WorkFilter},
    summaries::RecordState::{self, Amended, Final, Open},
};
use rendezvous_tests::{Postgres, Server};

const PAGE: usize = 50;
const FIRST_START_MS: i64 = 1_767_225_600_000;
const UNITS: [(&str, &str); 3] =
    [("nef-1", "notarztstandort"), ("rtw-1", "rettungswache"), ("rtw-2", "rettungswache")];
const ORDER_NUMBERS: usize = 1000;

/// What settling would have stored about a record.
struct Summary {
    position: Position,
    state: RecordState,
    waits: bool,
    /// Unit, station and order number.
    units: Vec<(&'static str, &'static str, String)>,
}

/// Records share their start, their station and their order number, so that paging meets ties.
fn invent(count: usize) -> Vec<Summary> {
    let mut random = fastrand::Rng::with_seed(7);
    let summary = |index: usize| {
        let record = JoinCode::from_random(std::array::from_fn(|_| random.u8(..))).document_id().to_string();
        let started_at = Timestamp::from_millisecond(FIRST_START_MS + index as i64 / 3 * 60_000).unwrap();
        let attending = random.usize(1..8);
        let units = UNITS.iter().enumerate().filter(|(bit, _)| attending >> bit & 1 == 1).map(
            |(_, &(unit, station))| {
                let suffix = ["", "", "", "-01"][random.usize(..4)];
                (unit, station, format!("{}{suffix}", random.usize(..ORDER_NUMBERS)))
            },
        );
        let units = units.collect();
        let state = [Open, Open, Amended].get(random.usize(..20)).copied().unwrap_or(Final);
        Summary {
            position: Position { started_at, record },
            state,
            waits: index.is_multiple_of(count / 10),
            units,
        }
    };
    (0..count).map(summary).collect()
}

fn inserts(summaries: &[Summary]) -> String {
    let (mut documents, mut records, mut units) = (Vec::new(), Vec::new(), Vec::new());
    for summary in summaries {
        let (id, at) = (&summary.position.record, summary.position.started_at.as_millisecond());
        let (state, approvals) = (format!("{:?}", summary.state).to_lowercase(), u8::from(summary.waits));
        documents.push(format!("('{id}', '{id}', '', 'sqr-bw', {at})"));
        records.push(format!("('{id}', '{state}', 0, 0, {approvals}, '2026-01-01', {at}, {at})"));
        units.extend(summary.units.iter().map(|(unit, station, number)| {
            format!("('{id}', '{unit}', '{station}', '{state}', {at}, '2026-01-01', '{number}', 0, 0)")
        }));
    }
    format!(
        "INSERT INTO documents (id, record, code, profile, created_at) VALUES {};
         INSERT INTO records (id, state, has_signatures, conflicts, approvals, mission_date, started_at, settled_at)
         VALUES {};
         INSERT INTO record_units (record, unit, station, state, started_at, mission_date, order_number, signed, errors)
         VALUES {};",
        documents.join(","),
        records.join(","),
        units.join(","),
    )
}

/// Puts the summaries into a stopped demo's store.
fn fill(server: &mut Server, summaries: &[Summary]) -> Store {
    server.kill();
    if let Some(url) = &server.launch.database {
        Postgres::execute(url, &(inserts(summaries) + "ANALYZE"));
        return Store::postgres(url, None).unwrap();
    }
    let file = server.data.join("rendezvous.sqlite");
    let sqlite = rusqlite::Connection::open(&file).unwrap();
    sqlite.execute_batch("BEGIN").unwrap();
    summaries.chunks(1000).for_each(|chunk| sqlite.execute_batch(&inserts(chunk)).unwrap());
    sqlite.execute_batch("COMMIT").unwrap();
    Store::sqlite(&file).unwrap()
}

fn every_filter(summaries: &[Summary]) -> Vec<WorkFilter> {
    let start = |third: usize| summaries[summaries.len() * third / 3].position.started_at;
    let names = |names: &[&str]| Some(names.iter().map(|name| name.to_string()).collect::<Vec<_>>());
    let waiting_number = summaries[0].units[0].2.trim_end_matches("-01").to_owned();
    let mut filters = Vec::new();
    for states in [vec![Open, Amended, Final], vec![Open, Amended], vec![Open], vec![Amended], vec![Final]] {
        for stations in [None, names(&["rettungswache"]), names(&["notarztstandort", "rettungswache"])] {
            for order_number in [None, Some(waiting_number.clone())] {
                for since in [Timestamp::MIN, start(1)] {
                    filters.extend([Timestamp::MAX, start(2)].map(|until| WorkFilter {
                        or_waiting: states.len() == 2,
                        states: states.clone(),
                        stations: stations.clone(),
                        order_number: order_number.clone(),
                        since,
                        before: Position { started_at: until, record: String::new() },
                    }));
                }
            }
        }
    }
    filters
}

fn passes(filter: &WorkFilter, Summary { position, state, waits, units }: &Summary) -> bool {
    let is_of = |stations: &Vec<String>| {
        units.iter().any(|(_, station, _)| stations.iter().any(|own| own == station))
    };
    let has = |wanted: &String| units.iter().any(|(_, _, number)| number.trim_end_matches("-01") == wanted);
    (filter.states.contains(state) || filter.or_waiting && *waits)
        && filter.stations.as_ref().is_none_or(is_of)
        && filter.order_number.as_ref().is_none_or(has)
        && position.started_at >= filter.since
        && *position < filter.before
}

#[test]
fn every_filter_pages_through_exactly_its_records() {
    let (mut server, summaries) = (Server::demo(), invent(900));
    let store = fill(&mut server, &summaries);
    for mut filter in every_filter(&summaries) {
        let passing = summaries.iter().filter(|summary| passes(&filter, summary));
        let mut expected: Vec<_> = passing.map(|summary| summary.position.clone()).collect();
        expected.sort_by(|a, b| b.cmp(a));
        let mut listed = Vec::new();
        while let page @ [.., last] = &store.read(|tx| tx.work_list(&filter, PAGE)).unwrap()[..] {
            listed.extend_from_slice(page);
            assert!(listed.len() <= expected.len(), "{filter:?}");
            filter.before = last.clone();
        }
        assert_eq!(listed, expected, "{filter:?}");
    }
}

#[test]
fn every_filter_walks_an_index_in_the_lists_order() {
    let (mut server, summaries) = (Server::demo(), invent(20_000));
    let store = fill(&mut server, &summaries);
    for filter in every_filter(&summaries) {
        let mut plans = store.read(|tx| tx.work_list_plans(&filter, PAGE)).unwrap();
        // This one starts from the few records that wait for a decision, and sorts those.
        if let Some(waiting) = plans.pop_if(|_| filter.or_waiting).map(|plan| plan.join("\n")) {
            assert!(waiting.contains("work_list_approvals"), "{waiting}");
            assert!(!["SCAN w", "Seq Scan on record"].iter().any(|scan| waiting.contains(scan)), "{waiting}");
        }
        let (index, keys) = match (&filter.order_number, &filter.stations) {
            (Some(_), _) => (
                "work_list_by_order_number",
                "order_number=? AND state=? AND started_at>? AND (started_at,record)<",
            ),
            (None, Some(_)) => {
                ("work_list_by_station", "station=? AND state=? AND started_at>? AND (started_at,record)<")
            }
            (None, None) => ("work_list_by_state", "state=? AND started_at>? AND (started_at,id)<"),
        };
        assert!(plans.len() >= filter.states.len());
        for plan in plans.iter().map(|plan| plan.join("\n")) {
            assert!(
                plan.contains(index) && !plan.contains("SCAN") && !plan.contains("Seq Scan"),
                "{filter:?}\n{plan}"
            );
            // PostgreSQL sorts where it expects less than a page, so only SQLite's order is fixed.
            if server.launch.database.is_none() {
                assert!(plan.contains(keys) && !plan.contains("TEMP B-TREE"), "{filter:?}\n{plan}");
            }
        }
    }
}
