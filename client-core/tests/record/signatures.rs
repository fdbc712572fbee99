use rendezvous_client_core::{
    projection::{FieldChange, SignatureDifference, signature_difference},
    rulebook::{Rulebook, Rules},
};
use serde_json::json;

use crate::{
    rulebook::import,
    story::{HANDOVER, Story, at, rules, unit},
};

fn signed() -> Story {
    let story = Story::new().own("nef", HANDOVER, at("10:30")).drug("10:05", "morphin");
    story.shared("Geburtsdatum", "1961-04-17").write("nef", "patient/family-name", "Erfunden")
}

/// What the physician is shown, having signed `signed()`.
fn since(later: impl Fn(Story) -> Story) -> SignatureDifference {
    signature_difference(rules("sqr-bw"), &signed().record(), &later(signed()).record(), &unit("nef"))
}

#[test]
fn a_signature_outlasts_what_the_other_crew_does_outside_its_data_set() {
    assert!(since(|story| story).holds());
    assert!(since(|story| story.drug("10:36", "adrenalin")).holds(), "after the handover");
    assert!(since(|story| story.drug("10:10", "morphin")).holds(), "a second dose");
    assert!(since(|story| story.own("rtw", "OrtPatUeberg", "01")).holds());
    assert!(since(|story| story.shared("Geburtsdatum", "1961-04-18")).holds(), "the same month and age");
    assert!(
        since(|story| story.write("dispatch", "dispatch/nef/ZeitAusruecken", at("09:51"))).holds(),
        "not exported"
    );
}

#[test]
fn any_later_entry_of_its_own_voids_it() {
    let dose = json!({"kind": "drug", "term": "morphin", "dose": "2"});
    let difference = since(|story| story.event_by("nef", "10:10", dose.clone()));
    assert_eq!((difference.holds(), difference.own_entries.len(), difference.fields), (false, 1, vec![]));
}

#[test]
fn replacing_one_of_its_entries_voids_it() {
    let difference = since(|story| story.shared("family-name", "Erfunden"));
    assert_eq!((difference.holds(), difference.replacing_entries.len()), (false, 1));
}

#[test]
fn another_drug_voids_it_even_under_the_same_code() {
    let change = FieldChange {
        name: "Medikament".into(),
        before: vec!["morphin".into()],
        after: vec!["fentanyl".into(), "morphin".into()],
    };
    assert_eq!(since(|story| story.drug("10:10", "fentanyl")).fields, [change]);
}

#[test]
fn a_new_conflict_voids_it_by_emptying_the_field() {
    let difference = since(|story| story.write_blind("rtw-2", "patient/Geburtsdatum", "1961-07-14"));
    assert_eq!(
        difference.fields.iter().map(|change| change.name.as_str()).collect::<Vec<_>>(),
        ["Geburtsdatum", "Alter"]
    );
}

#[test]
fn entries_that_leave_with_their_unit_void_it() {
    let record = signed().record();
    assert!(
        !signature_difference(rules("sqr-bw"), &record, &record.without(&[unit("rtw")]), &unit("nef"))
            .holds()
    );
}

#[test]
fn a_new_code_list_voids_nothing() {
    let imported = Rulebook::mind31().with_code_lists(&import()).unwrap();
    let rules = Rules::new(&imported, "sqr-bw", &crate::story::BERLIN).unwrap();
    let present = signed().drug("10:10", "morphin").record();
    assert!(signature_difference(rules, &signed().record(), &present, &unit("nef")).holds());
}
