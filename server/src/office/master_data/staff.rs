use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Seen, changes, chosen_station, log_change, own_stations};
use crate::{
    App, Context,
    access::{Office, passwords, tokens},
    extract::{Json, Path},
    office::input::{self, taken},
    problem::{NOT_FOUND, Result},
    spreadsheet::fold,
    store::{
        Tx,
        accounts::Account,
        fleet::{PinKey, StaffMember},
    },
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list, add)).routes(routes!(change))
}

#[derive(Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct StaffForm {
    pub station: String,
    pub name: String,
    /// A code of `StatusPersonal`.
    pub qualification: String,
    /// A code of `Notarzt`.
    pub specialty: Option<String>,
    /// A code of `NotarztHerkunft`.
    pub origin: Option<String>,
    /// A new PIN. Without it the old one stays.
    #[ts(optional)]
    pub pin: Option<String>,
    #[serde(default)]
    pub retired: bool,
    #[ts(skip)]
    pub expected: Option<Seen>,
}

/// A member of staff as the office sees them: without the key of their PIN.
#[derive(Clone, Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct StaffListing {
    id: String,
    station: String,
    name: String,
    qualification: String,
    specialty: Option<String>,
    origin: Option<String>,
    has_pin: bool,
    retired: bool,
}

impl From<StaffMember> for StaffListing {
    fn from(member: StaffMember) -> Self {
        let StaffMember { id, station, name, qualification, specialty, origin, pin, retired } = member;
        Self { id, station, name, qualification, specialty, origin, has_pin: pin.is_some(), retired }
    }
}

/// The staff of the caller's stations.
#[utoipa::path(get, path = "/api/v1/staff", tag = "office", responses((status = 200, body = Vec<StaffListing>)))]
async fn list(Office(account): Office, State(app): State<App>) -> Result<Json<Vec<StaffListing>>> {
    app.read(move |tx, _| own_staff(tx, &account)).await.map(Json)
}

/// Adds a member of staff.
#[utoipa::path(post, path = "/api/v1/staff", tag = "office", request_body = StaffForm,
    responses((status = 200, body = StaffListing)))]
async fn add(
    Office(account): Office,
    State(app): State<App>,
    Json(form): Json<StaffForm>,
) -> Result<Json<StaffListing>> {
    let pin = pin_key(&app, form.pin.clone()).await?;
    app.write(move |tx, cx| save(tx, cx, &account, None, &form, pin)).await.map(Json)
}

/// Changes or retires a member of staff.
#[utoipa::path(put, path = "/api/v1/staff/{id}", tag = "office", params(("id" = String, Path)),
    request_body = StaffForm, responses((status = 200, body = StaffListing)))]
async fn change(
    Office(account): Office,
    State(app): State<App>,
    Path(id): Path<String>,
    Json(form): Json<StaffForm>,
) -> Result<Json<StaffListing>> {
    let pin = pin_key(&app, form.pin.clone()).await?;
    app.write(move |tx, cx| save(tx, cx, &account, Some(&id), &form, pin)).await.map(Json)
}

async fn pin_key(app: &App, pin: Option<String>) -> Result<Option<PinKey>> {
    let derive = move |_: &App| pin.map(|pin| passwords::pin_key(&pin)).transpose();
    app.blocking(derive).await.map_err(|problem| problem.with("field", "pin"))
}

fn own_staff(tx: &mut Tx, account: &Account) -> Result<Vec<StaffListing>> {
    let mut staff = Vec::new();
    for station in own_stations(tx, account)? {
        staff.extend(tx.staff_of(&station.id)?.into_iter().map(StaffListing::from));
    }
    Ok(staff)
}

pub fn save(
    tx: &mut Tx,
    cx: &Context,
    account: &Account,
    id: Option<&str>,
    form: &StaffForm,
    new_pin: Option<PinKey>,
) -> Result<StaffListing> {
    let before = id.map(|id| own_member(tx, account, id)).transpose()?;
    let optional_code = |field, mind_field, typed: &Option<String>| {
        typed.as_deref().map(|typed| input::code(cx, field, mind_field, typed)).transpose()
    };
    let has_new_pin = new_pin.is_some();
    let member = StaffMember {
        id: id.map_or_else(|| tokens::new_id("s"), String::from),
        station: chosen_station(tx, account, &form.station, !form.retired)?.id,
        name: input::name("name", &form.name)?,
        qualification: input::code(cx, "qualification", "StatusPersonal", &form.qualification)?,
        specialty: optional_code("specialty", "Notarzt", &form.specialty)?,
        origin: optional_code("origin", "NotarztHerkunft", &form.origin)?,
        pin: new_pin.or_else(|| before.as_ref()?.pin.clone()),
        retired: form.retired,
    };
    let is_namesake = |other: &StaffMember| other.id != member.id && fold(&other.name) == fold(&member.name);
    if let Some(other) = tx.staff_of(&member.station)?.into_iter().find(is_namesake) {
        let state = if other.retired { " (ausgeschieden)" } else { "" };
        let german = format!(
            "An dieser Wache gibt es „{}“ schon{state}. Ist es jemand anderes, hilft ein Zusatz zum Namen.",
            other.name
        );
        return Err(taken("name", german));
    }
    tx.save_staff_member(&member)?;
    let (before, listing) = (before.map(StaffListing::from), StaffListing::from(member));
    // A new PIN counts as a change of `has_pin`, so that it cannot replace one that somebody else has just handed out.
    let has_pin = before.as_ref().is_some_and(|before| before.has_pin) != has_new_pin;
    let compared = StaffListing { has_pin, ..listing.clone() };
    let mut changed = changes(before.as_ref(), &compared, form.expected.as_ref())?;
    changed.remove("has_pin");
    changed.extend(has_new_pin.then(|| ("new_pin".to_owned(), true.into())));
    log_change(tx, cx, account, ("staff", &listing.id), changed)?;
    Ok(listing)
}

fn own_member(tx: &mut Tx, account: &Account, id: &str) -> Result<StaffMember> {
    let member = tx.staff_member(id)?.filter(|member| account.is_in_charge_of(&member.station));
    member.ok_or_else(|| NOT_FOUND.because("there is no such member of staff"))
}
