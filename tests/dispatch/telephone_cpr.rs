use jiff::ZonedDateTime;
use rendezvous_client_core::dispatch::{TelephoneCpr, TelephoneCprAnswers};

const CALL: &str = "2026-03-10T10:00:20+01:00[Europe/Berlin]";

/// The written answers, or the fields that were refused.
fn check(call: &str, answers: &[(&str, &str)]) -> Result<TelephoneCprAnswers, Vec<String>> {
    let answers = answers.iter().map(|&(field, answer)| (field.to_owned(), answer.to_owned())).collect();
    TelephoneCpr::module()
        .check(&answers, &call.parse::<ZonedDateTime>().unwrap())
        .map_err(|errors| errors.into_iter().map(|error| error.field).collect())
}

#[test]
fn the_module_has_its_eleven_fields_in_latin_letters() {
    let names: Vec<&str> = TelephoneCpr::module().fields().iter().map(|f| f.name.as_str()).collect();
    assert_eq!(
        names.join(" "),
        "VERSION QMTEL TCPRPAT TCPRANRUF TCPRZENDE TCPRKOMPL TCPRBEATM TCPRALGO TCPRSCHUL TCPRIND TCPRLAIE"
    );
}

#[test]
fn only_qmtel_is_mandatory_and_the_version_is_filled_in() {
    assert_eq!(check(CALL, &[("TCPRLAIE", "01")]).unwrap_err(), ["QMTEL"]);
    let answers = check(CALL, &[("QMTEL", "1"), ("TCPRPAT", "")]).unwrap();
    assert_eq!(serde_json::json!(answers), serde_json::json!({"QMTEL": "01", "VERSION": "1.0"}));
}

#[test]
fn fields_apply_by_whether_instructions_were_given() {
    let when_not_given = ["TCPRPAT", "TCPRANRUF"];
    let when_given = ["TCPRZENDE", "TCPRKOMPL", "TCPRBEATM", "TCPRALGO", "TCPRSCHUL", "TCPRIND"];
    let refused = |qmtel| {
        let fields = when_not_given.into_iter().chain(when_given).chain(["TCPRLAIE"]);
        let answers = fields.map(|field| (field, if field == "TCPRZENDE" { "10:08" } else { "01" }));
        check(CALL, &answers.chain([("QMTEL", qmtel)]).collect::<Vec<_>>()).unwrap_err()
    };
    assert_eq!(refused("01"), when_not_given);
    assert_eq!(refused("02"), when_given);
    assert_eq!(refused("99").len(), 8);
}

#[test]
fn unknown_codes_and_fields_are_refused() {
    assert!(check(CALL, &[("QMTEL", "02"), ("TCPRANRUF", "07")]).is_ok());
    assert_eq!(check(CALL, &[("QMTEL", "02"), ("TCPRANRUF", "06")]).unwrap_err(), ["TCPRANRUF"]);
    assert_eq!(check(CALL, &[("QMTEL", "02"), ("ROSC", "01")]).unwrap_err(), ["ROSC"]);
}

#[test]
fn instructions_end_after_the_call() {
    for (call, end, written) in [
        (CALL, "10:01", Some("10:01")),
        (CALL, "1008", Some("10:08")),
        (CALL, "99:99", Some("99:99")),
        (CALL, "10:00", None),
        (CALL, "09:58", None),
        (CALL, "24:10", None),
        (CALL, "10:5", None),
        (CALL, "ä1", None),
        ("2026-12-31T23:56:00+01:00[Europe/Berlin]", "0:04", Some("00:04")),
        ("2026-10-25T02:55:00+02:00[Europe/Berlin]", "02:03", Some("02:03")),
        ("2026-03-29T01:55:00+01:00[Europe/Berlin]", "02:03", None),
    ] {
        let answers = check(call, &[("QMTEL", "01"), ("TCPRZENDE", end)]).ok();
        assert_eq!(answers.as_ref().map(|answers| answers["TCPRZENDE"].as_str()), written, "{end}");
    }
}
