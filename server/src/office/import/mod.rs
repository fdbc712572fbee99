//! Staff and vehicles from a spreadsheet. A preview and an import take the same steps.

mod spellings;
mod staff;
mod stations;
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
    spreadsheet::{Column, MappingQuery, Table, TableMapping, TableRow, TableSurvey, shortened},
    store::{Tx, accounts::Account, fleet::Station},
};
use spellings::Coded;
use stations::station_of;

const MOST_ROWS: usize = 1000;
const STATION: Column = Column::optional(&[
    "Wache",
    "Rettungswache",
    "Standort",
    "Dienstort",
    "ProjektID",
    "Stammwache",
    "Heimatwache",
    "Stammstandort",
    "Heimatstandort",
    "Notarztstandort",
    "Dienststelle",
]);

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
    /// Read as [`MappingQuery`].
    #[param(ignore, value_type = Option<String>)]
    #[serde(default, rename = "mapping")]
    _mapping: serde::de::IgnoredAny,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct FleetImport {
    columns: Vec<&'static str>,
    rows: Vec<FleetImportRow>,
    survey: TableSurvey,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct FleetImportRow {
    /// The row's number in its sheet.
    line: usize,
    /// If several sheets were read.
    sheet: Option<String>,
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

type Understood<'a, I> = Result<(I, &'a Station), Mistake>;

/// One row as it was understood.
trait Item: Sized {
    const COLUMNS: &[Column];
    /// The preview's columns, by their first names.
    const SHOWN: &[&str];
    const CODED: &[Coded];

    fn read(cx: &Context, row: TableRow, name: String, station: &Station) -> Result<Self, Mistake>;
    fn name(row: TableRow) -> String;
    /// Tells a row from its namesakes, in the file and at its station.
    fn distinguish(_: &mut Tx, _: &mut [Understood<Self>]) -> Result<()> {
        Ok(())
    }
    /// Equal for two rows that mean the same person or vehicle.
    fn identity(&self) -> (String, String);
    /// The cells before the station.
    fn details(&self, cx: &Context) -> Vec<String>;
    fn compare(&mut self, tx: &mut Tx) -> Result<FleetImportOutcome>;
    fn save(&self, tx: &mut Tx, cx: &Context, account: &Account) -> Result<()>;
}

/// Previews or imports staff from an xlsx, xls, ods or CSV file, matching people by station and name.
#[utoipa::path(post, path = "/api/v1/imports/staff", tag = "office", params(ImportOptions, MappingQuery),
    request_body(content = Vec<u8>, content_type = "application/octet-stream"),
    responses((status = 200, body = FleetImport)))]
async fn import_staff(
    Office(account): Office,
    State(app): State<App>,
    Query(options): Query<ImportOptions>,
    Query(MappingQuery { mapping }): Query<MappingQuery>,
    file: Upload,
) -> Result<Json<FleetImport>> {
    import::<staff::Person>(&app, account, options, mapping, file).await.map(Json)
}

/// Previews or imports vehicles from an xlsx, xls, ods or CSV file, matching them by station and name.
#[utoipa::path(post, path = "/api/v1/imports/vehicles", tag = "office", params(ImportOptions, MappingQuery),
    request_body(content = Vec<u8>, content_type = "application/octet-stream"),
    responses((status = 200, body = FleetImport)))]
async fn import_vehicles(
    Office(account): Office,
    State(app): State<App>,
    Query(options): Query<ImportOptions>,
    Query(MappingQuery { mapping }): Query<MappingQuery>,
    file: Upload,
) -> Result<Json<FleetImport>> {
    import::<vehicles::Unit>(&app, account, options, mapping, file).await.map(Json)
}

async fn import<I: Item>(
    app: &App,
    account: Account,
    options: ImportOptions,
    mapping: TableMapping,
    file: Upload,
) -> Result<FleetImport> {
    let table = app.blocking(move |_| read_table(&file.0, I::COLUMNS, &mapping)).await?;
    let apply = options.apply;
    let work = move |tx: &mut Tx, cx: &Context| take_rows::<I>(tx, cx, &account, &options, table);
    if apply { app.write(work).await } else { app.read(work).await }
}

fn read_table(bytes: &[u8], columns: &[Column], mapping: &TableMapping) -> Result<Table> {
    let table =
        Table::read_as(bytes, columns, mapping).map_err(|unfit| BAD_SPREADSHEET.unfit_table(unfit))?;
    let german = match table.rows().count() {
        0 => "Unter der Kopfzeile steht nichts.".to_owned(),
        1..=MOST_ROWS => return Ok(table),
        _ => format!("Die Tabelle hat mehr als {MOST_ROWS} Zeilen. Bitte aufteilen."),
    };
    Err(BAD_SPREADSHEET.about_table(german, &table.survey))
}

fn take_rows<I: Item>(
    tx: &mut Tx,
    cx: &Context,
    account: &Account,
    options: &ImportOptions,
    mut table: Table,
) -> Result<FleetImport> {
    let mut stations = own_stations(tx, account)?;
    stations.retain(|station| !station.retired);
    I::CODED.iter().for_each(|coded| coded.ask_about(cx, &mut table));
    stations::ask_about(&stations, &mut table);

    let understand = |row: TableRow| -> Understood<I> {
        let name = input::name("name", &I::name(row));
        let name = name.map_err(|_| "Der Name fehlt, ist zu lang oder enthält ein Steuerzeichen.")?;
        let station = station_of(row, options.station.as_deref(), &stations)?;
        Ok((I::read(cx, row, name, station)?, station))
    };
    let mut items: Vec<_> = table.rows().map(understand).collect();
    I::distinguish(tx, &mut items)?;

    let mut first_places = std::collections::HashMap::new();
    let mut rows = Vec::new();
    for (row, item) in table.rows().zip(items) {
        let item = item.and_then(|(item, station)| match first_places.get(&item.identity()) {
            Some(first) => Err(format!("Dieser Name steht schon in {first}.")),
            None => Ok((item, station)),
        });
        let (cells, outcome, problem) = match item {
            Ok((mut item, station)) => {
                first_places.insert(item.identity(), row.place());
                let cells = [item.details(cx), vec![station.name.clone()]].concat();
                let outcome = item.compare(tx)?;
                if options.apply && matches!(outcome, FleetImportOutcome::New | FleetImportOutcome::Changed) {
                    item.save(tx, cx, account)?;
                }
                (cells, outcome, None)
            }
            Err(mistake) => {
                let written = I::SHOWN.iter().skip(1).map(|column| shortened(row.get(column)));
                let cells = std::iter::once(shortened(&I::name(row))).chain(written).collect();
                (cells, FleetImportOutcome::Error, Some(mistake))
            }
        };
        let sheet = row.sheet_among_several().map(String::from);
        rows.push(FleetImportRow { line: row.number(), sheet, cells, outcome, problem });
    }
    Ok(FleetImport { columns: I::SHOWN.to_vec(), rows, survey: table.survey })
}
