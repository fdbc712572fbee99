use axum::extract::State;
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Seen, changes, log_change};
use crate::{
    App, Context,
    access::{Admin, Office, tokens},
    extract::{Json, Path},
    office::input::{self, taken},
    problem::{NOT_FOUND, Result, invalid},
    spreadsheet::padded_digits,
    store::{Tx, accounts::Account, fleet::Hospital},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list, add)).routes(routes!(change))
}

#[derive(Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct HospitalForm {
    name: String,
    /// Leading zeros may be left out.
    nummer_zk: String,
    #[serde(default)]
    retired: bool,
    #[ts(skip)]
    expected: Option<Seen>,
}

/// The hospitals, which all stations share.
#[utoipa::path(get, path = "/api/v1/hospitals", tag = "office", responses((status = 200, body = Vec<Hospital>)))]
async fn list(_: Office, State(app): State<App>) -> Result<Json<Vec<Hospital>>> {
    app.read(|tx, _| Ok(tx.hospitals()?)).await.map(Json)
}

/// Adds a hospital.
#[utoipa::path(post, path = "/api/v1/hospitals", tag = "office", request_body = HospitalForm,
    responses((status = 200, body = Hospital)))]
async fn add(
    Admin(account): Admin,
    State(app): State<App>,
    Json(form): Json<HospitalForm>,
) -> Result<Json<Hospital>> {
    app.write(move |tx, cx| save(tx, cx, &account, None, &form)).await.map(Json)
}

/// Changes or retires a hospital.
#[utoipa::path(put, path = "/api/v1/hospitals/{id}", tag = "office", params(("id" = String, Path)),
    request_body = HospitalForm, responses((status = 200, body = Hospital)))]
async fn change(
    Admin(account): Admin,
    State(app): State<App>,
    Path(id): Path<String>,
    Json(form): Json<HospitalForm>,
) -> Result<Json<Hospital>> {
    app.write(move |tx, cx| save(tx, cx, &account, Some(&id), &form)).await.map(Json)
}

fn save(
    tx: &mut Tx,
    cx: &Context,
    account: &Account,
    id: Option<&str>,
    form: &HospitalForm,
) -> Result<Hospital> {
    let find = |id| tx.hospital(id)?.ok_or_else(|| NOT_FOUND.because("there is no such hospital"));
    let before = id.map(find).transpose()?;
    let hospital = Hospital {
        id: id.map_or_else(|| tokens::new_id("h"), String::from),
        name: input::name("name", &form.name)?,
        nummer_zk: nummer_zk(cx, &form.nummer_zk)?,
        retired: form.retired,
    };
    // Codes such as "not in the register" stand for many destinations.
    if !hospital.retired && !is_general_code(cx, &hospital.nummer_zk) {
        let mut others =
            tx.hospitals()?.into_iter().filter(|other| other.id != hospital.id && !other.retired);
        if let Some(other) = others.find(|other| other.nummer_zk == hospital.nummer_zk) {
            return Err(taken("nummer_zk", format!("Diese Nummer hat schon „{}“.", other.name)));
        }
    }
    let changed = changes(before.as_ref(), &hospital, form.expected.as_ref())?;
    tx.save_hospital(&hospital)?;
    log_change(tx, cx, account, ("hospital", &hospital.id), changed)?;
    Ok(hospital)
}

fn is_general_code(cx: &Context, digits: &str) -> bool {
    input::codes(cx, "NummerZK").iter().any(|code| code.code == digits)
}

/// All zeros means "no transport", which is no hospital's number.
fn nummer_zk(cx: &Context, typed: &str) -> Result<String> {
    let fits = |digits: &String| match digits.parse() {
        Ok(0) | Err(_) => false,
        Ok(number) => is_general_code(cx, digits) || input::is_in_range(cx, "NummerZK", number),
    };
    padded_digits(typed.trim(), 9).filter(fits).ok_or_else(|| {
        let german = format!(
            "Das ist keine Nummer aus dem Klinikverzeichnis des Registers. \
             Für eine Klinik, die dort fehlt, gilt 999999999.{}",
            cx.other_profile_for("NummerZK", typed.trim()).unwrap_or_default()
        );
        invalid("nummer_zk", &format!("is no NummerZK of the profile {}", cx.settings.profile), german)
    })
}
