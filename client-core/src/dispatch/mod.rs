//! The control centre's side of a mission: keyword catalogues, alarm texts and telephone CPR.
//!
//! Crews paste alarms offline, so `web/src/crew/alarm/reader` holds the same reader in TypeScript.
//! `tests/web/alarm-reader.test.ts` keeps the two equal.

mod alarm;
mod catalogue;
mod details;
mod finder;
mod labelled;
mod shipped;
mod spelling;
mod telephone_cpr;

pub use alarm::{Alarm, AlarmReader, NoKeyword};
pub use catalogue::{Catalogue, GlossaryTerm, Keyword, KeywordGroup, PhysicianSent, ResponseOrder};
pub use details::AlarmDetails;
pub use shipped::shipped_catalogues;
pub use spelling::spelling_key;
pub use telephone_cpr::{TelephoneCpr, TelephoneCprAnswers, TelephoneCprError, TelephoneCprQuestion};
