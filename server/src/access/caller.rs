//! The caller of a route. A handler names the kind that it serves as its first argument.

use axum::{
    extract::FromRequestParts,
    http::{HeaderMap, header, request::Parts},
};
use rendezvous_client_core::ids::UnitId;

use super::{devices, tokens};
use crate::{
    App, Context, Problem,
    problem::{FORBIDDEN, Result, UNAUTHORIZED},
    store::{
        Tx,
        accounts::{Account, Role},
        audit::Actor,
        tokens::TokenKind,
    },
};

/// Anybody with a valid token.
#[derive(Clone, Debug)]
pub enum Caller {
    Device(Device),
    Account(Account),
}

#[derive(Clone, Debug)]
pub struct Device {
    pub id: String,
    pub unit: UnitId,
}

/// An account with the role `office` or `admin`.
#[derive(Clone, Debug)]
pub struct Office(pub Account);

#[derive(Clone, Debug)]
pub struct Admin(pub Account);

#[derive(Clone, Debug)]
pub struct Dispatcher(pub Account);

#[derive(Clone, Debug)]
pub struct HospitalStaff {
    pub account: Account,
    pub hospital: String,
}

impl Caller {
    pub fn of_token(tx: &mut Tx, cx: &Context, token: &str) -> Result<Self> {
        let hash = tokens::hash(token);
        let mut found = tx.valid_token(&hash, cx.now)?;
        if found.is_none() {
            // An account can log in again after the clock has jumped. A crew cannot.
            let believed = tx.clock(cx.now)?.believed(cx.now);
            found = tx.valid_token(&hash, believed)?.filter(|token| token.kind == TokenKind::Device);
        }
        let caller = match found {
            Some(token) if token.kind == TokenKind::Device => {
                devices::active(tx, &token.subject)?.map(Self::Device)
            }
            Some(token) if matches!(token.kind, TokenKind::Session | TokenKind::Api) => {
                tx.account(&token.subject)?.filter(|account| !account.disabled).map(Self::Account)
            }
            _ => None,
        };
        caller.ok_or_else(|| UNAUTHORIZED.because("the token is unknown, expired or revoked"))
    }

    pub fn actor(&self) -> Actor {
        match self {
            Self::Device(device) => device.actor(),
            Self::Account(account) => account.actor(),
        }
    }
}

impl Device {
    pub fn actor(&self) -> Actor {
        Actor::device(&self.id, &self.unit)
    }
}

impl Account {
    pub fn actor(&self) -> Actor {
        Actor::account(&self.login)
    }

    /// The stations that the account is the office of, or `None` for all.
    pub fn station_scope(&self) -> Option<&[String]> {
        match self.role {
            Role::Admin => None,
            Role::Office => Some(&self.stations),
            Role::Dispatch | Role::Hospital => Some(&[]),
        }
    }

    pub fn is_in_charge_of(&self, station: &str) -> bool {
        self.station_scope().is_none_or(|stations| stations.iter().any(|own| own == station))
    }
}

pub(super) fn bearer(headers: &HeaderMap) -> Result<String> {
    let value = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
    match value.and_then(|value| value.split_once(' ')) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => Ok(token.trim().to_owned()),
        _ => Err(UNAUTHORIZED.because("the header `Authorization: Bearer TOKEN` is missing")),
    }
}

impl FromRequestParts<App> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let token = bearer(&parts.headers)?;
        let caller = app.read(move |tx, cx| Self::of_token(tx, cx, &token)).await?;
        app.requests.admit(&caller.actor().name)?;
        Ok(caller)
    }
}

macro_rules! narrowed {
    ($($type:ty, $whom:literal: $pattern:pat $(if $guard:expr)? => $value:expr;)+) => {$(
        impl FromRequestParts<App> for $type {
            type Rejection = Problem;

            async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
                let narrowed = match Caller::from_request_parts(parts, app).await? {
                    $pattern $(if $guard)? => $value,
                    _ => None,
                };
                narrowed.ok_or_else(|| FORBIDDEN.because(concat!("this route is for ", $whom)))
            }
        }
    )+};
}

narrowed! {
    Device, "a crew's device": Caller::Device(device) => Some(device);
    Account, "accounts": Caller::Account(account) => Some(account);
    Office, "the office": Caller::Account(account) if matches!(account.role, Role::Office | Role::Admin)
        => Some(Office(account));
    Admin, "an administrator": Caller::Account(account) if account.role == Role::Admin => Some(Admin(account));
    Dispatcher, "the control centre": Caller::Account(account) if account.role == Role::Dispatch
        => Some(Dispatcher(account));
    HospitalStaff, "a hospital": Caller::Account(account) if account.role == Role::Hospital
        => account.hospital.clone().map(|hospital| HospitalStaff { account, hospital });
}
