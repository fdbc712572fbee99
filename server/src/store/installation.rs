//! Single facts about this installation.

use super::{Result, Tx, value::Json};
use serde::{Serialize, de::DeserializeOwned};

const CHOSEN_PROFILE: &str = "profile";

#[derive(Clone, Copy)]
pub enum Fact {
    /// Random, and the same on every node.
    Id,
    IsDemo,
    /// Changes whenever the imported code lists do.
    RulebookVersion,
    /// The instant up to which the newest backup holds everything.
    BackedUpTo,
}

impl Fact {
    fn name(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::IsDemo => "is-demo",
            Self::RulebookVersion => "rulebook-version",
            Self::BackedUpTo => "backed-up-to",
        }
    }
}

/// Like [`Fact`], which is released and so cannot grow.
#[derive(Clone, Copy)]
pub(crate) enum Note {
    Clock,
    /// The last audit row in the newest backup.
    BackedUpToRow,
    /// The retention period that the operator has last confirmed.
    ConfirmedRetentionDays,
    /// The document that was erased last.
    LastErasure,
    /// Written to find out whether writing works.
    Probe,
}

impl Note {
    fn name(self) -> &'static str {
        match self {
            Self::Clock => "clock",
            Self::BackedUpToRow => "backed-up-to-row",
            Self::ConfirmedRetentionDays => "confirmed-retention-days",
            Self::LastErasure => "last-erasure",
            Self::Probe => "probe",
        }
    }
}

impl Tx<'_> {
    pub fn fact<T: DeserializeOwned>(&mut self, fact: Fact) -> Result<Option<T>> {
        self.named_fact(fact.name())
    }

    pub fn set_fact(&mut self, fact: Fact, value: &impl Serialize) -> Result<()> {
        self.set_named_fact(fact.name(), value)
    }

    pub(crate) fn note<T: DeserializeOwned>(&mut self, note: Note) -> Result<Option<T>> {
        self.named_fact(note.name())
    }

    pub(crate) fn set_note(&mut self, note: Note, value: &impl Serialize) -> Result<()> {
        self.set_named_fact(note.name(), value)
    }

    fn named_fact<T: DeserializeOwned>(&mut self, name: &str) -> Result<Option<T>> {
        let value = self.value::<Json<T>>("SELECT value FROM installation WHERE name = $1", args![name])?;
        Ok(value.map(|Json(value)| value))
    }

    pub(super) fn set_named_fact(&mut self, name: &str, value: &impl Serialize) -> Result<()> {
        self.run(
            "INSERT INTO installation (name, value) VALUES ($1, $2)
             ON CONFLICT (name) DO UPDATE SET value = excluded.value",
            args![name, Json(value)],
        )
    }

    pub(crate) fn set_chosen_profile(&mut self, profile: &str) -> Result<()> {
        self.set_named_fact(CHOSEN_PROFILE, &profile)
    }

    /// In one query, because every operation begins with it.
    pub(crate) fn rulebook_version_and_profile(&mut self) -> Result<(Option<String>, Option<String>)> {
        let version = Fact::RulebookVersion.name();
        let rows: Vec<(String, Json<String>)> = self.rows(
            "SELECT name, value FROM installation WHERE name IN ($1, $2)",
            args![version, CHOSEN_PROFILE],
        )?;
        let value =
            |wanted| rows.iter().find(|(name, _)| name == wanted).map(|(_, Json(value))| value.clone());
        Ok((value(version), value(CHOSEN_PROFILE)))
    }

    pub fn is_demo(&mut self) -> Result<bool> {
        Ok(self.fact(Fact::IsDemo)?.unwrap_or(false))
    }
}
