//! Which registry's rules new records get: the operator's flag, else the administrator's choice.

use serde_json::json;

use super::{App, Context};
use crate::{
    problem::{CONFLICT, Result, invalid},
    spreadsheet::padded_digits,
    store::{
        Tx,
        audit::{Actor, AuditAction},
    },
};

impl App {
    /// Whether the server was started with a profile, which then holds whatever is chosen.
    pub(crate) fn has_fixed_profile(&self) -> bool {
        !self.follows_chosen_profile
    }

    pub(crate) fn choose_profile(
        &self,
        tx: &mut Tx,
        cx: &Context,
        actor: &Actor,
        profile: &str,
    ) -> Result<()> {
        if cx.rules(profile).is_err() {
            return Err(invalid(
                "profile",
                "is none of the rulebook's",
                "Bitte ein Profil der Liste wählen.",
            ));
        }
        if self.has_fixed_profile() && profile != cx.settings.profile {
            let german = "Das Profil ist beim Start des Servers festgelegt (--profile). Es lässt sich nur dort ändern.";
            return Err(CONFLICT.because("the server was started with --profile").in_german(german));
        }
        tx.set_chosen_profile(profile)?;
        if profile != cx.settings.profile {
            tx.audit(cx.now, actor, AuditAction::MasterData, None, json!({ "set": { "profile": profile } }))?;
        }
        Ok(())
    }
}

impl Context {
    /// A sentence to add to a refusal, if another profile would take this number in the field.
    pub(crate) fn other_profile_for(&self, field: &str, typed: &str) -> Option<String> {
        let index = self.rulebook.field_index(field)?;
        let number = padded_digits(typed, self.rulebook.fields[index].width)?.parse().ok()?;
        let mut others = self.rulebook.profiles.iter().filter(|profile| profile.id != self.settings.profile);
        let other = others.find(|profile| profile.fields[index].ranges.contains(number))?;
        Some(format!(
            " Solche Nummern nimmt das Profil {}: „{}“. Die Administration wählt es unter „Wachen“.",
            other.id, other.label
        ))
    }
}
