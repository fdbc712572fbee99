//! The office's queries on stores of three sizes, which give the same results.

use std::{
    fs::{self, File},
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use jiff::{Timestamp, ToSpan, tz::TimeZone};
use rendezvous_client_core::client::new_join_code;
use rendezvous_tests::Client;
use rusqlite::Connection;
use serde_json::{Value, json};

use crate::{
    Scale,
    report::{Table, progress},
    server::{demo_node, open_demo, scratch},
};

const REAL_RECORDS: usize = 2000;
const STORE: &str = "rendezvous.sqlite";
const STATION: &str = "rettungswache";
const PROJEKT_ID: &str = "90002";
/// The whole months of the invented year, counted back from today. The first only warms the servers up.
const MONTHS_AGO: std::ops::RangeInclusive<i32> = 2..=11;
const QUERIES: [&str; 5] = [
    "Delivery of a month, made and downloaded",
    "Ledger of that month",
    "Work list, to do",
    "Work list, all",
    "Indicators of a year",
];
/// Every table that these queries read, with how its rows are paired with copies.
const TABLES: [(&str, &str); 12] = [
    ("stations", "copies ON suffix <> ''"),
    ("units", "copies ON suffix <> ''"),
    ("documents", "new_records ON old = id"),
    ("members", "new_records ON old = document"),
    ("signatures", "new_records ON old = document"),
    ("exports", "new_records ON old = document"),
    ("export_sets", "copies"),
    ("records", "new_records ON old = id"),
    ("record_units", "new_records ON old = record"),
    ("quality_facts", "new_records ON old = record"),
    ("deliveries", "copies"),
    ("delivery_sets", "copies"),
];

pub async fn queries(scale: Scale) -> Result<()> {
    let (year, real) = (scratch()?, scale.count(REAL_RECORDS));
    let token = invent_year(year.path(), real).await?;
    let sizes = [real, scale.count(100_000), scale.count(1_000_000)];
    let mut stores = Vec::new();
    for size in sizes {
        progress(&format!("the office's queries with {size} records"));
        let folder = scratch()?;
        fs::copy(year.path().join("access.json"), folder.path().join("access.json"))?;
        multiply(&year.path().join(STORE), &folder.path().join(STORE), size / real)?;
        let node = demo_node(folder.path(), None)?;
        stores.push((Client::new(&node.url).with_token(&token), node, folder));
    }

    // The stores take turns, so that whatever else the machine does slows all of them alike.
    let (mut columns, mut data_sets) = (sizes.map(|_| Vec::new()), Vec::new());
    for month in months() {
        let mut results = Vec::new();
        for ((office, ..), column) in stores.iter().zip(&mut columns) {
            let (times, result) = measure(office, &month).await?;
            column.push(times);
            results.push(result);
        }
        ensure!(
            results.iter().all(|result| *result == results[0]),
            "the stores answer differently for {month}"
        );
        data_sets.push(results[0][0].matches("<Datensatz>").count());
    }

    let [few, more, most] = sizes.map(|size| format!("{size} records"));
    let title = format!("ms, for a month of {} data sets", warm_median(data_sets));
    let mut table = Table::new([&title, &few, &more, &most]);
    for (row, name) in QUERIES.into_iter().enumerate() {
        let medians = columns.each_ref().map(|runs| warm_median(runs.iter().map(|run| run[row]).collect()));
        table.figures(name, &medians.map(|time| time.as_secs_f64() * 1e3));
    }
    println!("{table}");
    Ok(())
}

fn months() -> impl Iterator<Item = String> {
    let today = TimeZone::UTC.to_datetime(Timestamp::now()).date();
    MONTHS_AGO.map(move |ago| (today - ago.months()).strftime("%Y-%m").to_string())
}

fn warm_median<T: Copy + Ord>(mut runs: Vec<T>) -> T {
    let warm = &mut runs[1..];
    *warm.select_nth_unstable(warm.len() / 2).1
}

/// A demo whose months have each been delivered once. Answers the office's token.
async fn invent_year(folder: &Path, missions: usize) -> Result<String> {
    let token = open_demo(folder, None)?.1.office;
    let node = demo_node(folder, None)?;
    let office = Client::new(&node.url).with_token(&token);
    office.post(&format!("/demo/year?missions={missions}"), Value::Null).await.ok();
    while office.get("/demo/year").await.ok()["running"] == true {
        tokio::time::sleep(Duration::from_millis(200)).await;
    }
    for month in months() {
        deliver(&office, &month, None).await?;
    }
    Ok(token)
}

async fn deliver(office: &Client, month: &str, text: Option<String>) -> Result<String> {
    let request = json!({ "projekt_id": PROJEKT_ID, "month": month, "channel": "download", "text": text,
        "allow_provisional": true });
    let delivery = office.post("/registry/deliveries", request).await.ok();
    let file =
        office.get(&format!("/registry/deliveries/{}/file", delivery["id"].as_str().context("no id")?)).await;
    ensure!(file.status == 200, "the file cannot be fetched: {}", file.text);
    Ok(file.text)
}

/// The time of each query, and what must be the same on every store.
async fn measure(office: &Client, month: &str) -> Result<(Vec<Duration>, Vec<String>)> {
    let start = Instant::now();
    // Under another name, because repeating a request finds the delivery that exists.
    let file = deliver(office, month, Some(format!("{month}-again"))).await?;
    let (mut times, mut results) = (vec![start.elapsed()], vec![file]);
    for (path, part) in [
        (format!("/registry/ledger?projekt_id={PROJEKT_ID}&month={month}"), "counts"),
        (format!("/work-list?state=to-do&station={STATION}"), "records"),
        (format!("/work-list?station={STATION}"), "records"),
        (format!("/quality?station={STATION}"), "indicators"),
    ] {
        let start = Instant::now();
        let answer = office.get(&path).await;
        times.push(start.elapsed());
        results.push(answer.ok()[part].to_string());
    }
    Ok((times, results))
}

/// Writes a store that holds `real` so many times. Odd copies are earlier years of the same stations,
/// and even ones the same year in other Leitstellen. All have the same order numbers, and their own deliveries.
/// They have every indexed column, but no changes, audit rows or contents, which these queries never read.
fn multiply(real: &Path, target: &Path, times: usize) -> Result<()> {
    let as_text = |path: &Path| path.to_str().map(str::to_owned).context("a path is not UTF-8");
    Connection::open(real)?.execute("VACUUM INTO ?", [as_text(target)?])?;
    let mut database = Connection::open(target)?;
    database.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -2000000")?;
    database.execute("ATTACH ? AS real", [as_text(real)?])?;
    let tx = database.transaction()?;
    tx.execute_batch(
        "CREATE TEMP TABLE copies (copy INT, years INT, suffix TEXT);
         CREATE TEMP TABLE new_records (new TEXT, old TEXT, copy INT, years INT, suffix TEXT)",
    )?;
    let records: Vec<String> = tx
        .prepare("SELECT id FROM real.documents")?
        .query_map([], |row| row.get(0))?
        .collect::<Result<_, _>>()?;
    let mut insert = tx.prepare("INSERT INTO new_records VALUES (?, ?, ?, ?, ?)")?;
    for copy in 1..times as i64 {
        let (years, suffix) = if copy % 2 == 1 { (copy + 1, String::new()) } else { (0, format!("-{copy}")) };
        tx.execute("INSERT INTO copies VALUES (?, ?, ?)", (copy, years, &suffix))?;
        for old in &records {
            insert.execute((new_join_code().document_id().to_string(), old, copy, years, &suffix))?;
        }
    }
    drop(insert);

    for (table, pairing) in TABLES {
        let mut listing = tx.prepare("SELECT name FROM pragma_table_info(?)")?;
        let columns: Vec<String> = listing.query_map([table], |row| row.get(0))?.collect::<Result<_, _>>()?;
        let values = columns.iter().map(|column| copied(table, column)).collect::<Vec<_>>().join(", ");
        tx.execute_batch(&format!(
            "INSERT INTO main.{table} SELECT {values} FROM real.{table} JOIN {pairing}"
        ))?;
    }
    tx.commit()?;
    // Otherwise the kernel would still be writing the file while the queries are timed.
    Ok(File::open(target)?.sync_all()?)
}

/// The SQL for a column's value in a copy.
fn copied(table: &str, column: &str) -> String {
    match (table, column) {
        ("exports", "id") | (_, "export") => format!("{column} + copy * 1000000"),
        ("deliveries", "id" | "file_name") | (_, "delivery") => format!("{column} || '-' || copy"),
        ("stations" | "units", "id") | (_, "station" | "unit" | "projekt_id" | "leitstelle") => {
            format!("{column} || suffix")
        }
        (_, "id" | "record" | "document") => "new".to_owned(),
        (_, "code" | "xml" | "data_set") => "''".to_owned(),
        (_, "heads" | "documents") => "'[]'".to_owned(),
        (_, "outcomes") => "'{}'".to_owned(),
        (_, "mission_date") => "date(mission_date, -years || ' years')".to_owned(),
        (_, "month") => "strftime('%Y-%m', month || '-01', -years || ' years')".to_owned(),
        (_, "at" | "created_at" | "delivered_at" | "joined_at" | "started_at" | "settled_at") => {
            format!("{column} - years * 31557600000")
        }
        _ => column.to_owned(),
    }
}
