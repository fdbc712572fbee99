//! The office's queries on a store that grows while their results stay the same.

use std::{
    ops::Range,
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use jiff::{SignedDuration, Timestamp};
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
const RUNS: usize = 5;
const QUERIES: [&str; 5] = [
    "Delivery of a month, made and downloaded",
    "Ledger of that month",
    "Work list, to do",
    "Work list, all",
    "Indicators of a year",
];
/// Every table that these queries read, with the column that names its record.
const TABLES: [(&str, &str); 8] = [
    ("documents", "id"),
    ("members", "document"),
    ("signatures", "document"),
    ("exports", "document"),
    ("export_sets", "(SELECT document FROM exports WHERE id = export)"),
    ("records", "id"),
    ("record_units", "record"),
    ("quality_facts", "record"),
];

pub async fn queries(scale: Scale) -> Result<()> {
    let (folder, real) = (scratch()?, scale.count(REAL_RECORDS));
    let token = open_demo(folder.path(), None)?.1.office;
    let sizes = [real, scale.count(100_000), scale.count(1_000_000)];
    let (mut columns, mut results) = (Vec::new(), Vec::new());
    for (index, size) in sizes.into_iter().enumerate() {
        progress(&format!("the office's queries with {size} records"));
        if index > 0 {
            copy_records(&folder.path().join("rendezvous.sqlite"), sizes[index - 1] / real..size / real)?;
        }
        let node = demo_node(folder.path(), None)?;
        let office = Client::new(&node.url).with_token(&token);
        if index == 0 {
            office.post(&format!("/demo/year?missions={real}"), Value::Null).await.ok();
            while office.get("/demo/year").await.ok()["running"] == true {
                tokio::time::sleep(Duration::from_millis(200)).await;
            }
        }
        let (milliseconds, data_sets) = measure(&office, index).await?;
        columns.push(milliseconds);
        results.push(data_sets);
    }
    ensure!(
        results.iter().all(|count| *count == results[0] && *count > 0),
        "the deliveries differ: {results:?}"
    );

    let [few, more, most] = sizes.map(|size| format!("{size} records"));
    let mut table = Table::new([&format!("ms, for a month of {} data sets", results[0]), &few, &more, &most]);
    for (row, name) in QUERIES.into_iter().enumerate() {
        table.figures(name, &Vec::from_iter(columns.iter().map(|column| column[row])));
    }
    println!("{table}");
    Ok(())
}

/// The median time of each query, and the number of data sets delivered.
async fn measure(office: &Client, round: usize) -> Result<(Vec<f64>, usize)> {
    let month = (Timestamp::now() - SignedDuration::from_hours(60 * 24)).strftime("%Y-%m").to_string();
    let paths = [
        format!("/registry/ledger?projekt_id=90002&month={month}"),
        "/work-list?state=to-do&station=rettungswache".to_owned(),
        "/work-list?station=rettungswache".to_owned(),
        "/quality?station=rettungswache".to_owned(),
    ];
    let (mut times, mut data_sets) = (QUERIES.map(|_| Vec::new()), 0);
    for run in 0..RUNS {
        // Another name each time, because repeating a request finds the delivery that exists.
        let request = json!({ "projekt_id": "90002", "month": month, "channel": "download",
            "text": format!("{round}{run}"), "allow_provisional": true, "skip_faulty": true });
        let start = Instant::now();
        let delivery = office.post("/registry/deliveries", request).await.ok();
        let file = office
            .get(&format!("/registry/deliveries/{}/file", delivery["id"].as_str().context("no id")?))
            .await;
        times[0].push(start.elapsed());
        data_sets = file.text.matches("<Datensatz>").count();
        for (times, path) in times[1..].iter_mut().zip(&paths) {
            let start = Instant::now();
            office.get(path).await.ok();
            times.push(start.elapsed());
        }
    }
    let median = |mut times: Vec<Duration>| times.select_nth_unstable(RUNS / 2).1.as_secs_f64() * 1e3;
    Ok((times.map(median).into(), data_sets))
}

/// Adds copies of the real records: odd ones in earlier years of the same stations, even ones in other stations.
/// They have every indexed column, but no changes, audit rows or contents, which these queries never read.
fn copy_records(file: &Path, copies: Range<usize>) -> Result<()> {
    let mut database = Connection::open(file)?;
    database.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -2000000")?;
    let tx = database.transaction()?;
    tx.execute_batch(
        "CREATE TEMP TABLE copies (new TEXT PRIMARY KEY, old TEXT, copy INT, years INT, suffix TEXT)",
    )?;
    let real: Vec<String> = tx
        .prepare("SELECT id FROM documents WHERE code <> ''")?
        .query_map([], |row| row.get(0))?
        .collect::<Result<_, _>>()?;
    let mut insert = tx.prepare("INSERT INTO copies VALUES (?, ?, ?, ?, ?)")?;
    for copy in copies.map(|copy| copy as i64) {
        let (years, suffix) = if copy % 2 == 1 { (copy + 1, String::new()) } else { (0, format!("-{copy}")) };
        for old in &real {
            insert.execute((new_join_code().document_id().to_string(), old, copy, years, &suffix))?;
        }
    }
    drop(insert);

    for (table, record) in TABLES {
        let mut listing = tx.prepare("SELECT name FROM pragma_table_info(?)")?;
        let columns: Vec<String> = listing.query_map([table], |row| row.get(0))?.collect::<Result<_, _>>()?;
        let values = columns.iter().map(|column| match column.as_str() {
            "export" | "id" if table == "exports" || column == "export" => {
                format!("{column} + copy * 1000000")
            }
            "id" | "record" | "document" => "new".to_owned(),
            "code" | "xml" | "data_set" => "''".to_owned(),
            "heads" | "documents" => "'[]'".to_owned(),
            "outcomes" => "'{}'".to_owned(),
            "station" | "projekt_id" => format!("{column} || suffix"),
            "order_number" => "copy || order_number".to_owned(),
            "mission_date" => "date(mission_date, -years || ' years')".to_owned(),
            "at" | "created_at" | "joined_at" | "started_at" | "settled_at" => {
                format!("{column} - years * 31557600000")
            }
            _ => column.clone(),
        });
        let values = values.collect::<Vec<_>>().join(", ");
        tx.execute_batch(&format!(
            "CREATE TEMP TABLE originals AS SELECT *, {record} AS original FROM {table}
                 WHERE {record} IN (SELECT old FROM copies);
             INSERT INTO {table} SELECT {values} FROM copies JOIN originals ON original = old;
             DROP TABLE originals"
        ))?;
    }
    Ok(tx.commit()?)
}
