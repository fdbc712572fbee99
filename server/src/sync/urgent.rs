//! The entries that other parts of the server must act on at once, so that their record is settled
//! without delay. Other entries of an unsigned record can wait.

use std::borrow::Cow;

use rendezvous_client_core::sync::CheckedChange;
use serde::Deserialize;

/// `dispatch` offers a link to a record with the same one.
pub const MISSION_NUMBER: &str = "mission-number";
/// `dispatch` offers a link to a record in which the unit has the same one.
pub const ORDER_NUMBER: &str = "Primaerschluessel";
/// `hospital` withdraws a pre-notification that went to another one.
pub const DESTINATION: &str = "NummerZK";
/// It tells hospitals with one number apart.
pub(crate) const DESTINATION_NAME: &str = "destination-name";
/// The destination lapses if this says that there is no transport.
const OUTCOME: &str = "RDVersorgung";

#[derive(Deserialize)]
struct PathOnly<'a> {
    #[serde(borrow)]
    path: Cow<'a, str>,
}

pub(super) fn is_in(change: &CheckedChange) -> bool {
    change.texts().is_ok_and(|mut entries| entries.any(is_urgent))
}

fn is_urgent(entry: &str) -> bool {
    serde_json::from_str(entry).is_ok_and(|PathOnly { path }| {
        matches!(
            path.rsplit_once('/'),
            Some(
                (_, MISSION_NUMBER | ORDER_NUMBER | DESTINATION | DESTINATION_NAME | OUTCOME)
                    | ("name/hospital", _)
            )
        )
    })
}

#[cfg(test)]
mod tests {
    use super::is_urgent;

    #[test]
    fn the_path_decides_however_it_is_spelt_and_the_value_does_not() {
        assert!(is_urgent(r#"{"value":"7","path":"patient/NummerZK"}"#));
        assert!(is_urgent(r#"{"path":"unit\/rtw\/mission-number","value":"7"}"#));
        assert!(!is_urgent(r#"{"path":"patient/history","value":"see patient/NummerZK"}"#));
        assert!(!is_urgent("no entry"));
    }
}
