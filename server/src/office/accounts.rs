//! Accounts and their API tokens, as an administrator manages them.

use axum::{extract::State, http::StatusCode};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    input::{self, taken},
    master_data::{Seen, changes},
};
use crate::{
    App, Context,
    access::{Admin, passwords, sessions, tokens},
    extract::{Json, Path},
    problem::{CONFLICT, Kind, NOT_FOUND, Result, invalid},
    store::{
        Tx,
        accounts::{Account, Role},
        audit::AuditAction,
        tokens::TokenKind,
    },
};

const LAST_ADMIN: Kind = Kind::new(
    409,
    "last-admin",
    "Danach könnte niemand mehr Konten verwalten. Bitte zuerst ein weiteres Konto der Administration anlegen.",
);

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list, add))
        .routes(routes!(change))
        .routes(routes!(reset_totp))
        .routes(routes!(issue_api_token))
        .routes(routes!(withdraw_api_token))
}

#[derive(Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct AccountForm {
    /// It cannot change, because the audit log names accounts by it.
    login: String,
    name: String,
    role: Role,
    /// For the role `office`.
    #[serde(default)]
    stations: Vec<String>,
    /// For the role `hospital`.
    hospital: Option<String>,
    /// A new password. An account that never got one works by API token only.
    #[ts(optional)]
    password: Option<String>,
    #[serde(default)]
    disabled: bool,
    #[ts(skip)]
    expected: Option<Seen>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct AccountListing {
    #[serde(flatten)]
    account: Account,
    has_password: bool,
    has_totp: bool,
    api_tokens: Vec<ApiToken>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct ApiToken {
    id: String,
    label: String,
    created_at: String,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct ApiTokenRequest {
    /// Who will hold it.
    label: String,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct NewApiToken {
    /// Shown this once.
    token: String,
}

/// All accounts.
#[utoipa::path(get, path = "/api/v1/accounts", tag = "office", responses((status = 200, body = Vec<AccountListing>)))]
async fn list(_: Admin, State(app): State<App>) -> Result<Json<Vec<AccountListing>>> {
    app.read(|tx, _| listings(tx)).await.map(Json)
}

/// Adds an account.
#[utoipa::path(post, path = "/api/v1/accounts", tag = "office", request_body = AccountForm,
    responses((status = 200, body = Account)))]
async fn add(
    Admin(admin): Admin,
    State(app): State<App>,
    Json(form): Json<AccountForm>,
) -> Result<Json<Account>> {
    let hash = password_hash(&app, form.password.clone()).await?;
    app.write(move |tx, cx| save(tx, cx, &admin, None, &form, hash)).await.map(Json)
}

/// Changes or disables an account. Another role ends its sessions and withdraws its API tokens.
#[utoipa::path(put, path = "/api/v1/accounts/{id}", tag = "office", params(("id" = String, Path)),
    request_body = AccountForm, responses((status = 200, body = Account)))]
async fn change(
    Admin(admin): Admin,
    State(app): State<App>,
    Path(id): Path<String>,
    Json(form): Json<AccountForm>,
) -> Result<Json<Account>> {
    let hash = password_hash(&app, form.password.clone()).await?;
    app.write(move |tx, cx| save(tx, cx, &admin, Some(&id), &form, hash)).await.map(Json)
}

/// Turns off one-time codes for somebody who lost their authenticator.
#[utoipa::path(delete, path = "/api/v1/accounts/{id}/totp", tag = "office", params(("id" = String, Path)),
    responses((status = 204)))]
async fn reset_totp(
    Admin(admin): Admin,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    let reset = app.write(move |tx, cx| {
        let account = find(tx, &id)?;
        refuse_own(&admin, &account)?;
        sessions::remove_totp(tx, cx, &admin.actor(), &account)
    });
    reset.await.map(|()| StatusCode::NO_CONTENT)
}

/// Issues a token with which another system acts as the account, until it is withdrawn.
#[utoipa::path(post, path = "/api/v1/accounts/{id}/api-tokens", tag = "office", params(("id" = String, Path)),
    request_body = ApiTokenRequest, responses((status = 200, body = NewApiToken)))]
async fn issue_api_token(
    Admin(admin): Admin,
    State(app): State<App>,
    Path(id): Path<String>,
    Json(request): Json<ApiTokenRequest>,
) -> Result<Json<NewApiToken>> {
    let token = app.write(move |tx, cx| issue(tx, cx, &admin, &id, &request.label)).await?;
    Ok(Json(NewApiToken { token }))
}

/// Withdraws an API token.
#[utoipa::path(delete, path = "/api/v1/accounts/{id}/api-tokens/{token_id}", tag = "office",
    params(("id" = String, Path), ("token_id" = String, Path)), responses((status = 204)))]
async fn withdraw_api_token(
    Admin(admin): Admin,
    State(app): State<App>,
    Path((id, token_id)): Path<(String, String)>,
) -> Result<StatusCode> {
    app.write(move |tx, cx| withdraw(tx, cx, &admin, &id, &token_id)).await.map(|()| StatusCode::NO_CONTENT)
}

async fn password_hash(app: &App, password: Option<String>) -> Result<Option<String>> {
    let hash = move |_: &App| password.map(|password| passwords::hash(&password)).transpose();
    app.blocking(hash).await.map_err(|problem| problem.with("field", "password"))
}

fn find(tx: &mut Tx, id: &str) -> Result<Account> {
    tx.account(id)?.ok_or_else(|| NOT_FOUND.because("there is no such account"))
}

fn listings(tx: &mut Tx) -> Result<Vec<AccountListing>> {
    let mut listings = Vec::new();
    for account in tx.accounts()? {
        let credentials = tx.credentials(&account.id)?;
        let tokens = tx.tokens_of(&account.id, TokenKind::Api)?.into_iter();
        listings.push(AccountListing {
            account,
            has_password: credentials.password_hash.is_some(),
            has_totp: credentials.totp_secret.is_some(),
            api_tokens: tokens
                .map(|token| ApiToken {
                    id: token.hash,
                    label: token.label,
                    created_at: token.created_at.to_string(),
                })
                .collect(),
        });
    }
    Ok(listings)
}

/// One's own credentials change under `/account`, which asks for the password.
fn refuse_own(admin: &Account, account: &Account) -> Result<()> {
    if admin.id != account.id {
        return Ok(());
    }
    let problem = CONFLICT.because("change your own credentials under /account");
    Err(problem.in_german("Die eigene Anmeldung ändern Sie unter „Mein Konto“."))
}

/// Called after a change, which the error then rolls back.
fn keep_an_administrator(tx: &mut Tx) -> Result<()> {
    let can_administer = |AccountListing { account, has_password, api_tokens, .. }: &AccountListing| {
        account.role == Role::Admin && !account.disabled && (*has_password || !api_tokens.is_empty())
    };
    if listings(tx)?.iter().any(can_administer) {
        return Ok(());
    }
    Err(LAST_ADMIN.because("no administrator could log in after this change"))
}

fn checked(tx: &mut Tx, before: Option<&Account>, form: &AccountForm) -> Result<Account> {
    let login = sessions::login_name(&form.login).map_err(|problem| problem.with("field", "login"))?;
    match before {
        Some(before) if before.login != login => {
            return Err(invalid("login", "cannot change", "Der Anmeldename lässt sich nicht ändern."));
        }
        None if tx.account_by_login(&login)?.is_some() => {
            return Err(taken("login", "Diesen Anmeldenamen gibt es schon."));
        }
        _ => {}
    }
    let mut stations = Vec::new();
    if form.role == Role::Office {
        stations.clone_from(&form.stations);
        stations.sort();
        stations.dedup();
        let known = tx.stations()?;
        if stations.is_empty() || stations.iter().any(|id| known.iter().all(|station| station.id != *id)) {
            return Err(invalid(
                "stations",
                "must name known stations",
                "Bitte mindestens eine Wache wählen.",
            ));
        }
    }
    let mut hospital = None;
    if form.role == Role::Hospital {
        let chosen = tx.hospital(form.hospital.as_deref().unwrap_or_default())?;
        let unknown = || invalid("hospital", "must name a known hospital", "Bitte eine Klinik wählen.");
        hospital = Some(chosen.ok_or_else(unknown)?.id);
    }
    let id = before.map_or_else(|| tokens::new_id("acc"), |before| before.id.clone());
    let name = input::name("name", &form.name)?;
    Ok(Account { id, login, name, role: form.role, stations, hospital, disabled: form.disabled })
}

fn save(
    tx: &mut Tx,
    cx: &Context,
    admin: &Account,
    id: Option<&str>,
    form: &AccountForm,
    password_hash: Option<String>,
) -> Result<Account> {
    let before = id.map(|id| find(tx, id)).transpose()?;
    let account = checked(tx, before.as_ref(), form)?;
    tx.save_account(&account)?;
    let changed = changes(before.as_ref(), &account, form.expected.as_ref())?;
    if !changed.is_empty() {
        log(tx, cx, admin, json!({ "account": account.login, "set": changed }))?;
    }
    if let Some(hash) = password_hash {
        if tx.credentials(&account.id)?.password_hash.is_some() {
            refuse_own(admin, &account)?;
        }
        sessions::set_password(tx, cx, &admin.actor(), &account, hash)?;
    }
    let has_new_role = changed.contains_key("role");
    if has_new_role || account.disabled {
        tx.remove_tokens_of(&account.id, TokenKind::Session)?;
    }
    if has_new_role {
        tx.remove_tokens_of(&account.id, TokenKind::Api)?;
    }
    // Tablets show whether anybody at a hospital can see a pre-notification.
    let hospital = account.hospital.as_ref().or(before.as_ref().and_then(|before| before.hospital.as_ref()));
    if hospital.is_some() && (changed.contains_key("hospital") || changed.contains_key("disabled")) {
        let detail = json!({ "hospital": hospital, "set": { "account": account.login } });
        tx.audit(cx.now, &admin.actor(), AuditAction::MasterData, None, detail)?;
    }
    keep_an_administrator(tx)?;
    Ok(account)
}

fn issue(tx: &mut Tx, cx: &Context, admin: &Account, id: &str, label: &str) -> Result<String> {
    let (account, label) = (find(tx, id)?, input::name("label", label)?);
    if account.role == Role::Admin {
        let problem =
            CONFLICT.because("an administrator gets no API token; add an account with a narrower role");
        return Err(problem.in_german("Für ein anderes System bitte ein Konto mit engerer Rolle anlegen."));
    }
    log(tx, cx, admin, json!({ "account": account.login, "changed": "token-issued", "label": label }))?;
    Ok(tokens::issue(tx, cx, TokenKind::Api, &account.id, &label)?)
}

fn withdraw(tx: &mut Tx, cx: &Context, admin: &Account, id: &str, token_id: &str) -> Result<()> {
    let account = find(tx, id)?;
    let token = tx.tokens_of(id, TokenKind::Api)?.into_iter().find(|token| token.hash == token_id);
    let token = token.ok_or_else(|| NOT_FOUND.because("the account has no such token"))?;
    tx.remove_token(&token.hash)?;
    log(
        tx,
        cx,
        admin,
        json!({ "account": account.login, "changed": "token-withdrawn", "label": token.label }),
    )?;
    keep_an_administrator(tx)
}

fn log(tx: &mut Tx, cx: &Context, admin: &Account, detail: serde_json::Value) -> Result<()> {
    tx.audit(cx.now, &admin.actor(), AuditAction::Account, None, detail)?;
    Ok(())
}
