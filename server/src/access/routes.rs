use std::{net::SocketAddr, sync::LazyLock};

use axum::{
    extract::{ConnectInfo, DefaultBodyLimit, State},
    http::{HeaderMap, StatusCode},
};
use serde::{Deserialize, Serialize};
use tokio::sync::Semaphore;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Admin, Device,
    caller::bearer,
    device_setup::{DeviceSetup, device_setup},
    devices, passwords,
    sessions::{self, LoginRequest},
    spare_tickets,
};
use crate::{
    App,
    app::RateLimiter,
    extract::Json,
    problem::{Result, STORE_FULL, STORE_UNAVAILABLE},
    store::{accounts::Account, audit::Actor},
};

/// What a caller without a token can make the server hold.
const ANONYMOUS_BODY_BYTES: usize = 16 * 1024;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(installation))
        .routes(routes!(choose_profile))
        .routes(routes!(set_up))
        .routes(routes!(log_in))
        .routes(routes!(enrol))
        .layer(DefaultBodyLimit::max(ANONYMOUS_BODY_BYTES))
        .routes(routes!(current_session, log_out))
        .routes(routes!(change_password))
        .routes(routes!(offer_totp, confirm_totp, remove_totp))
        .routes(routes!(device))
        .routes(routes!(ticket))
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct Installation {
    needs_setup: bool,
    demo: bool,
    version: &'static str,
    time_zone: String,
    /// For new records.
    profile: String,
    /// Those that an administrator may choose. If the server was started with one, only that.
    profiles: Vec<OfferedProfile>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct OfferedProfile {
    id: String,
    label: String,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct ProfileChoice {
    profile: String,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct SetupRequest {
    code: String,
    login: String,
    name: String,
    password: String,
    /// One of the installation's `profiles`. Without it the present one stays.
    profile: Option<String>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct IssuedToken {
    token: String,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct CurrentAccount {
    #[serde(flatten)]
    account: Account,
    has_totp: bool,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct PasswordChange {
    current: String,
    new: String,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct PasswordProof {
    password: String,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct TypedCode {
    code: String,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct TotpConfirmation {
    code: String,
    password: String,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct TotpOffer {
    secret: String,
    /// For the QR code that an authenticator app scans.
    uri: String,
}

#[derive(Serialize, utoipa::ToSchema)]
struct SyncTicket {
    ticket: String,
}

/// For the routes that take no token.
fn admit_address(peer: SocketAddr) -> Result<()> {
    static PER_ADDRESS: LazyLock<RateLimiter> = LazyLock::new(|| RateLimiter::new(5));
    PER_ADDRESS.admit(&peer.ip().to_string())
}

/// Hashing a password takes time and 19 MiB, which nobody without a token may pile up.
async fn hashing_for<T: Send + 'static>(
    app: &App,
    peer: SocketAddr,
    work: impl FnOnce(&App) -> Result<T> + Send + 'static,
) -> Result<T> {
    static AT_ONCE: Semaphore = Semaphore::const_new(2);
    admit_address(peer)?;
    app.blocking_in_turn(AT_ONCE.acquire().await, work).await
}

/// What a page needs to know before anybody has logged in.
#[utoipa::path(get, path = "/api/v1/installation", tag = "access", security(), responses((status = 200, body = Installation)))]
async fn installation(State(app): State<App>) -> Result<Json<Installation>> {
    let is_fixed = app.has_fixed_profile();
    let describe = app.read(move |tx, cx| {
        let profiles = cx.rulebook.profiles.iter().filter(|it| !is_fixed || it.id == cx.settings.profile);
        Ok(Installation {
            needs_setup: !tx.has_accounts()?,
            demo: tx.is_demo()?,
            version: env!("CARGO_PKG_VERSION"),
            time_zone: cx.settings.time_zone_name().to_owned(),
            profile: cx.settings.profile.clone(),
            profiles: profiles
                .map(|it| OfferedProfile { id: it.id.clone(), label: it.label.clone() })
                .collect(),
        })
    });
    describe.await.map(Json)
}

/// Chooses the registry's rules for new records. Records that have begun keep theirs.
#[utoipa::path(put, path = "/api/v1/installation/profile", tag = "access", request_body = ProfileChoice,
    responses((status = 204)))]
async fn choose_profile(
    Admin(account): Admin,
    State(app): State<App>,
    Json(choice): Json<ProfileChoice>,
) -> Result<StatusCode> {
    let shared = app.clone();
    app.write(move |tx, cx| shared.choose_profile(tx, cx, &account.actor(), &choice.profile)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Creates the first administrator, with the code that the server printed.
#[utoipa::path(post, path = "/api/v1/setup", tag = "access", security(), request_body = SetupRequest,
    responses((status = 200, body = IssuedToken)))]
async fn set_up(
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    State(app): State<App>,
    Json(request): Json<SetupRequest>,
) -> Result<Json<IssuedToken>> {
    let token = hashing_for(&app, peer, move |app| {
        let hash = passwords::hash(&request.password)?;
        app.write_blocking(|tx, cx| {
            let token = sessions::set_up(tx, cx, &request.code, &request.login, &request.name, hash)?;
            if let Some(profile) = &request.profile {
                app.choose_profile(tx, cx, &Actor::operator(), profile)?;
            }
            Ok(token)
        })
    });
    Ok(Json(IssuedToken { token: token.await? }))
}

/// Logs an account in for twelve hours.
#[utoipa::path(post, path = "/api/v1/sessions", tag = "access", security(), request_body = LoginRequest,
    responses((status = 200, body = IssuedToken)))]
async fn log_in(
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    State(app): State<App>,
    Json(request): Json<LoginRequest>,
) -> Result<Json<IssuedToken>> {
    let token = hashing_for(&app, peer, move |app| sessions::log_in(app, &request)).await?;
    Ok(Json(IssuedToken { token }))
}

/// The calling account.
#[utoipa::path(get, path = "/api/v1/sessions/current", tag = "access", responses((status = 200, body = CurrentAccount)))]
async fn current_session(account: Account, State(app): State<App>) -> Result<Json<CurrentAccount>> {
    let id = account.id.clone();
    let credentials = app.read(move |tx, _| Ok(tx.credentials(&id)?)).await?;
    Ok(Json(CurrentAccount { account, has_totp: credentials.totp_secret.is_some() }))
}

/// Ends the session whose token is presented.
#[utoipa::path(delete, path = "/api/v1/sessions/current", tag = "access", responses((status = 204)))]
async fn log_out(_: Account, State(app): State<App>, headers: HeaderMap) -> Result<StatusCode> {
    let token = bearer(&headers)?;
    app.write(move |tx, cx| sessions::log_out(tx, cx, &token)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Changes the caller's password, ends all its sessions, and starts a new one.
#[utoipa::path(put, path = "/api/v1/account/password", tag = "access", request_body = PasswordChange,
    responses((status = 200, body = IssuedToken)))]
async fn change_password(
    account: Account,
    State(app): State<App>,
    Json(change): Json<PasswordChange>,
) -> Result<Json<IssuedToken>> {
    let token =
        app.blocking(move |app| sessions::change_password(app, &account, &change.current, &change.new));
    Ok(Json(IssuedToken { token: token.await? }))
}

/// Offers a secret for one-time codes. It takes effect when a code confirms it.
#[utoipa::path(post, path = "/api/v1/account/totp", tag = "access", responses((status = 200, body = TotpOffer)))]
async fn offer_totp(account: Account, State(app): State<App>) -> Result<Json<TotpOffer>> {
    let label: String = account.login.bytes().map(|byte| format!("%{byte:02X}")).collect();
    let secret = app.write(move |tx, _| sessions::offer_totp(tx, &account)).await?;
    Ok(Json(TotpOffer {
        uri: format!("otpauth://totp/Rendezvous:{label}?secret={secret}&issuer=Rendezvous"),
        secret,
    }))
}

/// Turns one-time codes on.
#[utoipa::path(put, path = "/api/v1/account/totp", tag = "access", request_body = TotpConfirmation,
    responses((status = 204)))]
async fn confirm_totp(
    account: Account,
    State(app): State<App>,
    Json(typed): Json<TotpConfirmation>,
) -> Result<StatusCode> {
    let confirm = app.blocking(move |app| {
        sessions::confirm_password(app, &account, &typed.password)?;
        app.write_blocking(|tx, cx| sessions::confirm_totp(tx, cx, &account, &typed.code))
    });
    confirm.await.map(|()| StatusCode::NO_CONTENT)
}

/// Turns one-time codes off.
#[utoipa::path(delete, path = "/api/v1/account/totp", tag = "access", request_body = PasswordProof,
    responses((status = 204)))]
async fn remove_totp(
    account: Account,
    State(app): State<App>,
    Json(proof): Json<PasswordProof>,
) -> Result<StatusCode> {
    let remove = app.blocking(move |app| {
        sessions::confirm_password(app, &account, &proof.password)?;
        app.write_blocking(|tx, cx| sessions::remove_totp(tx, cx, &account.actor(), &account))
    });
    remove.await.map(|()| StatusCode::NO_CONTENT)
}

/// Makes the caller a device of the vehicle that the one-time code was issued for.
#[utoipa::path(post, path = "/api/v1/enrolments", tag = "access", security(), request_body = TypedCode,
    responses((status = 200, body = IssuedToken)))]
async fn enrol(
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    State(app): State<App>,
    Json(typed): Json<TypedCode>,
) -> Result<Json<IssuedToken>> {
    admit_address(peer)?;
    let (_, token) = app.write(move |tx, cx| devices::enrol(tx, cx, &typed.code)).await?;
    Ok(Json(IssuedToken { token }))
}

/// The calling device's vehicle, staff, hospitals and settings.
#[utoipa::path(get, path = "/api/v1/device", tag = "access", responses((status = 200, body = DeviceSetup)))]
async fn device(device: Device, State(app): State<App>) -> Result<Json<DeviceSetup>> {
    app.read(move |tx, cx| device_setup(tx, cx, device)).await.map(Json)
}

/// A ticket that opens `/sync` for a minute. The header `Rendezvous-App` may name the app's version.
#[utoipa::path(post, path = "/api/v1/sync-tickets", tag = "sync", responses((status = 200, body = SyncTicket)))]
async fn ticket(device: Device, State(app): State<App>, headers: HeaderMap) -> Result<Json<SyncTicket>> {
    let version = headers.get("rendezvous-app").and_then(|value| value.to_str().ok());
    let version = version.map(|version| version.chars().take(64).collect::<String>());
    let asking = device.clone();
    let ticket =
        match app.write(move |tx, cx| devices::issue_ticket(tx, cx, &asking, version.as_deref())).await {
            Err(problem) if [STORE_FULL, STORE_UNAVAILABLE].contains(&problem.kind) => {
                spare_tickets::issue(&device)
            }
            issued => issued?,
        };
    Ok(Json(SyncTicket { ticket }))
}
