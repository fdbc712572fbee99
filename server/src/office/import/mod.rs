//! Staff and vehicles from a spreadsheet. A preview and an import take the same steps.

mod spellings;
mod staff;
mod vehicles;

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{input, master_data::own_stations};
use crate::{
    App, Context,
    access::Office,
    extract::{Json, Query, Upload},
    problem::{Kind, Result},
    spreadsheet::{Column, Table, TableRow, fold},
    store::{Tx, accounts::Account, fleet::Station},
};

const MOST_ROWS: usize = 1000;
const STATION: Column = Column::optional(&["Wache", "Rettungswache", "Standort", "Dienstort", "ProjektID"]);

const BAD_SPREADSHEET: Kind = Kind::new(400, "bad-spreadsheet", "Die Tabelle ist nicht lesbar.");

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(import_staff)).routes(routes!(import_vehicles))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
struct ImportOptions {
    /// The station of rows that name none.
    station: Option<String>,
    /// Stores the rows that have no error. Without it nothing changes.
    #[serde(default)]
    apply: bool,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct FleetImport {
    columns: Vec<&'static str>,
    rows: Vec<FleetImportRow>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct FleetImportRow {
    /// The row's number in the file.
    line: usize,
    /// The values as they were understood; after an error, as they were written.
    cells: Vec<String>,
    outcome: FleetImportOutcome,
    /// What is wrong, in German.
    problem: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
enum FleetImportOutcome {
    New,
    Changed,
    Unchanged,
    /// An old list must not give anybody their access back.
    Retired,
    Error,
}

impl FleetImportOutcome {
    fn of_known(is_retired: bool, is_same: bool) -> Self {
        match (is_retired, is_same) {
            (true, _) => Self::Retired,
            (false, true) => Self::Unchanged,
            (false, false) => Self::Changed,
        }
    }
}

/// What is wrong with one row, in German.
type Mistake = String;

/// One row as it was understood.
trait Item: Sized {
    const COLUMNS: &[Column];
    /// The preview's columns, by their first names.
    const SHOWN: &[&str];

    fn read(cx: &Context, row: TableRow, name: String, station: &Station) -> Result<Self, Mistake>;
    fn name(row: TableRow) -> String;
    /// Equal for two rows that mean the same person or vehicle.
    fn identity(&self) -> (String, String);
    /// The cells between the name and the station.
    fn details(&self, cx: &Context) -> Vec<String>;
    fn compare(&mut self, tx: &mut Tx) -> Result<FleetImportOutcome>;
    fn save(&self, tx: &mut Tx, cx: &Context, account: &Account) -> Result<()>;
}

/// Previews or imports staff from an xlsx or CSV file, matching people by station and name.
#[utoipa::path(post, path = "/api/v1/imports/staff", tag = "office", params(ImportOptions),
    request_body(content = Vec<u8>, content_type = "application/octet-stream"),
    responses((status = 200, body = FleetImport)))]
async fn import_staff(
    Office(account): Office,
    State(app): State<App>,
    Query(options): Query<ImportOptions>,
    file: Upload,
) -> Result<Json<FleetImport>> {
    import::<staff::Person>(&app, account, options, file).await.map(Json)
}

/// Previews or imports vehicles from an xlsx or CSV file, matching them by station and name.
#[utoipa::path(post, path = "/api/v1/imports/vehicles", tag = "office", params(ImportOptions),
    request_body(content = Vec<u8>, content_type = "application/octet-stream"),
    responses((status = 200, body = FleetImport)))]
async fn import_vehicles(
    Office(account): Office,
    State(app): State<App>,
    Query(options): Query<ImportOptions>,
    file: Upload,
) -> Result<Json<FleetImport>> {
    import::<vehicles::Unit>(&app, account, options, file).await.map(Json)
}

async fn import<I: Item>(
    app: &App,
    account: Account,
    options: ImportOptions,
    file: Upload,
) -> Result<FleetImport> {
    let table = app.blocking(move |_| read_table(&file.0, I::COLUMNS)).await?;
    let apply = options.apply;
    let work = move |tx: &mut Tx, cx: &Context| take_rows::<I>(tx, cx, &account, &options, &table);
    let rows = if apply { app.write(work).await } else { app.read(work).await }?;
    Ok(FleetImport { columns: I::SHOWN.to_vec(), rows })
}

fn read_table(bytes: &[u8], columns: &[Column]) -> Result<Table> {
    let unreadable = |german: String| BAD_SPREADSHEET.because(german.clone()).in_german(german);
    let table = Table::read(bytes, columns).map_err(|error| unreadable(error.to_string()))?;
    match table.rows().count() {
        0 => Err(unreadable("Unter der Kopfzeile steht nichts.".to_owned())),
        1..=MOST_ROWS => Ok(table),
        _ => Err(unreadable(format!("Die Tabelle hat mehr als {MOST_ROWS} Zeilen. Bitte aufteilen."))),
    }
}

fn take_rows<I: Item>(
    tx: &mut Tx,
    cx: &Context,
    account: &Account,
    options: &ImportOptions,
    table: &Table,
) -> Result<Vec<FleetImportRow>> {
    let mut stations = own_stations(tx, account)?;
    stations.retain(|station| !station.retired);
    let mut first_lines = std::collections::HashMap::new();
    let mut rows = Vec::new();
    for row in table.rows() {
        let line = row.number();
        let mut understand = || -> Result<(I, Vec<String>), Mistake> {
            let name = input::name("name", &I::name(row));
            let name = name.map_err(|_| "Der Name fehlt, ist zu lang oder enthält ein Steuerzeichen.")?;
            let station = station_of(row.get("Wache"), options.station.as_deref(), &stations)?;
            let item = I::read(cx, row, name.clone(), station)?;
            let first = *first_lines.entry(item.identity()).or_insert(line);
            if first != line {
                return Err(format!("Dieser Name steht schon in Zeile {first}."));
            }
            let cells = [vec![name], item.details(cx), vec![station.name.clone()]].concat();
            Ok((item, cells))
        };
        rows.push(match understand() {
            Ok((mut item, cells)) => {
                let outcome = item.compare(tx)?;
                if options.apply && matches!(outcome, FleetImportOutcome::New | FleetImportOutcome::Changed) {
                    item.save(tx, cx, account)?;
                }
                FleetImportRow { line, cells, outcome, problem: None }
            }
            Err(mistake) => {
                let written = I::SHOWN.iter().skip(1).map(|column| row.get(column).to_owned());
                let cells = std::iter::once(I::name(row)).chain(written).collect();
                FleetImportRow { line, cells, outcome: FleetImportOutcome::Error, problem: Some(mistake) }
            }
        });
    }
    Ok(rows)
}

/// A cell may name a station or give its ProjektID.
fn station_of<'a>(cell: &str, chosen: Option<&str>, stations: &'a [Station]) -> Result<&'a Station, Mistake> {
    let fits = |station: &&Station| match (cell, chosen) {
        ("", Some(chosen)) => station.id == chosen,
        ("", None) => true,
        _ => fold(&station.name) == fold(cell) || station.projekt_id == cell,
    };
    match stations.iter().filter(fits).collect::<Vec<_>>()[..] {
        [station] => Ok(station),
        _ if cell.is_empty() => {
            Err("Die Wache fehlt. Bitte in der Tabelle nennen oder oben wählen.".to_owned())
        }
        [] => Err(format!("„{cell}“ ist keine Ihrer Wachen.")),
        _ => Err(format!("„{cell}“ passt zu mehreren Wachen. Bitte den Namen nennen.")),
    }
}
