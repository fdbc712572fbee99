//! Logging in, the first administrator, and an account's own credentials.

use jiff::SignedDuration;
use serde::Deserialize;
use serde_json::json;

use super::{passwords, tokens, totp};
use crate::{
    App, Context,
    problem::{CONFLICT, INVALID, Kind, Result},
    store::{
        Tx,
        accounts::{Account, Credentials, Role},
        audit::{Actor, AuditAction},
        tokens::TokenKind,
    },
};

const FREE_ATTEMPTS: u32 = 5;
const FIRST_PAUSE: SignedDuration = SignedDuration::from_secs(30);
const LONGEST_PAUSE: SignedDuration = SignedDuration::from_mins(15);

const BAD_LOGIN: Kind = Kind::new(401, "bad-login", "Anmeldename, Passwort oder Einmalcode stimmt nicht.");
const TOTP_REQUIRED: Kind = Kind::new(401, "totp-required", "Bitte den Einmalcode aus der App eingeben.");
const THROTTLED: Kind = Kind::new(429, "login-throttled", "Zu viele Versuche. Bitte später erneut anmelden.");
const BAD_SETUP_CODE: Kind =
    Kind::new(400, "bad-setup-code", "Der Einrichtungscode ist falsch oder abgelaufen.");
const WRONG_PASSWORD: Kind = Kind::new(400, "wrong-password", "Das bisherige Passwort stimmt nicht.");
const WRONG_TOTP: Kind = Kind::new(400, "wrong-totp", "Der Einmalcode stimmt nicht.");

#[derive(Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct LoginRequest {
    pub login: String,
    pub password: String,
    #[ts(optional)]
    pub totp: Option<String>,
}

/// A login name as it is stored.
pub fn login_name(typed: &str) -> Result<String> {
    let login = typed.trim().to_lowercase();
    let allowed = |letter: char| letter.is_alphanumeric() || ".-_@".contains(letter);
    if login.is_empty() || login.len() > 100 || !login.chars().all(allowed) {
        let problem = INVALID.because("a login has up to 100 letters, digits and . - _ @");
        return Err(problem.in_german("Ein Anmeldename besteht aus Buchstaben, Ziffern und . - _ @"));
    }
    Ok(login)
}

/// Counts the attempt before the password is looked at, so that parallel guesses count too.
/// The key is a hash, because people type passwords into the login field.
fn count_attempt(tx: &mut Tx, cx: &Context, login: &str) -> Result<()> {
    let key = tokens::hash(login);
    if let Some((count, last)) = tx.login_attempts(&key)?.filter(|(count, _)| *count >= FREE_ATTEMPTS) {
        let pause = LONGEST_PAUSE.min(FIRST_PAUSE * (1 << (count - FREE_ATTEMPTS).min(8)));
        let wait = (last + pause).duration_since(cx.now);
        // Far more than a pause comes from a clock that was wrong.
        if wait.is_positive() && wait < 2 * LONGEST_PAUSE {
            let seconds = wait.as_secs() + 1;
            return Err(THROTTLED
                .because(format!("too many attempts; wait {seconds} s"))
                .retry_after(seconds));
        }
    }
    Ok(tx.count_login_attempt(&key, cx.now)?)
}

/// The account and the hash that the password matches, if it is its own.
fn check_password(app: &App, login: &str, password: &str) -> Result<Option<(Account, String)>> {
    let (account, stored) = app.write_blocking(|tx, cx| {
        count_attempt(tx, cx, login)?;
        let account = tx.account_by_login(login)?.filter(|account| !account.disabled);
        let credentials = account.as_ref().map(|account| tx.credentials(&account.id)).transpose()?;
        Ok((account, credentials.and_then(|credentials| credentials.password_hash)))
    })?;
    if passwords::matches(password, stored.as_deref()) {
        return Ok(account.zip(stored));
    }
    if let Some(account) = account {
        app.write_blocking(|tx, cx| {
            Ok(tx.audit(cx.now, &account.actor(), AuditAction::LoginFailed, None, json!({}))?)
        })?;
    }
    Ok(None)
}

pub fn log_in(app: &App, request: &LoginRequest) -> Result<String> {
    let refused = || BAD_LOGIN.because("the login, password or one-time code is wrong");
    let login = login_name(&request.login).map_err(|_| refused())?;
    let (account, matched) = check_password(app, &login, &request.password)?.ok_or_else(refused)?;
    let token = app.write_blocking(|tx, cx| {
        let credentials = tx.credentials(&account.id)?;
        // A new password ends all sessions, so none may begin with the old one after it.
        if credentials.password_hash != Some(matched) {
            return Ok(None);
        }
        if let Some(secret) = &credentials.totp_secret {
            let typed =
                request.totp.as_ref().ok_or_else(|| TOTP_REQUIRED.because("this account needs `totp`"))?;
            let Some(step) = totp::accepted_step(secret, typed, cx.now, credentials.totp_last_step) else {
                let detail = json!({ "wrong": "totp" });
                tx.audit(cx.now, &account.actor(), AuditAction::LoginFailed, None, detail)?;
                return Ok(None);
            };
            tx.save_credentials(&account.id, &Credentials { totp_last_step: step, ..credentials })?;
        }
        start_session(tx, cx, &account).map(Some)
    })?;
    token.ok_or_else(refused)
}

fn start_session(tx: &mut Tx, cx: &Context, account: &Account) -> Result<String> {
    tx.clear_login_attempts(&tokens::hash(&account.login))?;
    tx.audit(cx.now, &account.actor(), AuditAction::Login, None, json!({}))?;
    Ok(tokens::issue(tx, cx, TokenKind::Session, &account.id, "")?)
}

/// A token that another system holds stays valid: only an administrator withdraws it.
pub fn log_out(tx: &mut Tx, cx: &Context, token: &str) -> Result<()> {
    match tx.valid_token(&tokens::hash(token), cx.now)? {
        Some(token) if token.kind == TokenKind::Session => Ok(tx.remove_token(&token.hash)?),
        _ => Ok(()),
    }
}

/// The code that creates the first administrator, while there is no account.
pub fn offer_setup(tx: &mut Tx, cx: &Context) -> Result<Option<String>> {
    Ok(if tx.has_accounts()? { None } else { Some(tokens::issue(tx, cx, TokenKind::Setup, "", "")?) })
}

/// Creates the first administrator, and answers their session token.
pub fn set_up(
    tx: &mut Tx,
    cx: &Context,
    code: &str,
    login: &str,
    name: &str,
    password_hash: String,
) -> Result<String> {
    if tx.has_accounts()? || tokens::redeem(tx, cx, TokenKind::Setup, code)?.is_none() {
        return Err(BAD_SETUP_CODE.because("the set-up code is wrong, expired or used up"));
    }
    let account = add_administrator(tx, login, name)?;
    set_password(tx, cx, &account.actor(), &account, password_hash)?;
    start_session(tx, cx, &account)
}

pub fn add_administrator(tx: &mut Tx, login: &str, name: &str) -> Result<Account> {
    let login = login_name(login)?;
    let name = if name.trim().is_empty() { login.clone() } else { name.trim().to_owned() };
    let id = tokens::new_id("acc");
    let account =
        Account { id, login, name, role: Role::Admin, stations: Vec::new(), hospital: None, disabled: false };
    tx.save_account(&account)?;
    Ok(account)
}

/// Also ends the account's sessions, and lifts a pause on its logins.
pub fn set_password(tx: &mut Tx, cx: &Context, actor: &Actor, account: &Account, hash: String) -> Result<()> {
    tx.remove_tokens_of(&account.id, TokenKind::Session)?;
    tx.clear_login_attempts(&tokens::hash(&account.login))?;
    change_credentials(tx, cx, actor, account, "password", |credentials| {
        credentials.password_hash = Some(hash)
    })
}

pub fn remove_totp(tx: &mut Tx, cx: &Context, actor: &Actor, account: &Account) -> Result<()> {
    change_credentials(tx, cx, actor, account, "totp-off", |credentials| credentials.totp_secret = None)
}

fn change_credentials(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    account: &Account,
    what: &str,
    change: impl FnOnce(&mut Credentials),
) -> Result<()> {
    let mut credentials = tx.credentials(&account.id)?;
    change(&mut credentials);
    tx.save_credentials(&account.id, &credentials)?;
    let detail = json!({ "account": account.login, "changed": what });
    tx.audit(cx.now, actor, AuditAction::Account, None, detail)?;
    Ok(())
}

/// A session alone is not enough to change how the account logs in.
pub fn confirm_password(app: &App, account: &Account, password: &str) -> Result<()> {
    check_password(app, &account.login, password)?
        .ok_or_else(|| WRONG_PASSWORD.because("the password is wrong"))?;
    app.write_blocking(|tx, _| Ok(tx.clear_login_attempts(&tokens::hash(&account.login))?))
}

/// Answers a new session token, because all others end.
pub fn change_password(app: &App, account: &Account, current: &str, new: &str) -> Result<String> {
    confirm_password(app, account, current)?;
    let hash = passwords::hash(new)?;
    app.write_blocking(|tx, cx| {
        set_password(tx, cx, &account.actor(), account, hash)?;
        start_session(tx, cx, account)
    })
}

pub fn offer_totp(tx: &mut Tx, account: &Account) -> Result<String> {
    let (credentials, secret) = (tx.credentials(&account.id)?, totp::new_secret());
    if credentials.totp_secret.is_some() {
        return Err(CONFLICT.because("the account has one-time codes already; turn them off first"));
    }
    tx.save_credentials(&account.id, &Credentials { totp_offered: Some(secret.clone()), ..credentials })?;
    Ok(secret)
}

pub fn confirm_totp(tx: &mut Tx, cx: &Context, account: &Account, typed: &str) -> Result<()> {
    let offered = tx.credentials(&account.id)?.totp_offered;
    let step = offered.as_ref().and_then(|secret| totp::accepted_step(secret, typed, cx.now, 0));
    let step = step.ok_or_else(|| WRONG_TOTP.because("the code does not fit the secret that was offered"))?;
    change_credentials(tx, cx, &account.actor(), account, "totp-on", |credentials| {
        (credentials.totp_secret, credentials.totp_offered, credentials.totp_last_step) =
            (offered, None, step);
    })
}
