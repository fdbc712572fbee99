use serde_json::{Value as Json, json};

use crate::story::{HANDOVER, Inspect, Story, at};

/// A patient with the full 28 points, except for the changes.
fn well(changes: Json) -> Json {
    let mut values = json!({
        "Bewusstsein": "02", "GlasgowComaScale": "15", "Herzfrequenz": "80", "Atemfrequenz": "14",
        "SystolischerBlutdruck": "130", "Sauerstoffsaettigung": "98", "EKGBefund": ["01"], "Schmerzempfinden": "0",
    });
    values.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    values
}

fn mees(changes: Json) -> String {
    Story::new().findings("10:01", well(changes)).of("nef").exported("MEES1_Summe")
}

#[test]
fn mees_points_change_at_the_published_limits() {
    let limits: [(&str, &[(u32, u32)]); 6] = [
        ("GlasgowComaScale", &[(3, 1), (7, 1), (8, 2), (11, 2), (12, 3), (14, 3), (15, 4)]),
        (
            "Herzfrequenz",
            &[
                (0, 1),
                (39, 1),
                (40, 2),
                (49, 2),
                (50, 3),
                (59, 3),
                (60, 4),
                (100, 4),
                (101, 3),
                (130, 3),
                (131, 2),
                (160, 2),
                (161, 1),
                (300, 1),
            ],
        ),
        (
            "Atemfrequenz",
            &[
                (0, 1),
                (4, 1),
                (5, 2),
                (7, 2),
                (8, 3),
                (11, 3),
                (12, 4),
                (18, 4),
                (19, 3),
                (24, 3),
                (25, 2),
                (30, 2),
                (31, 1),
                (60, 1),
            ],
        ),
        (
            "SystolischerBlutdruck",
            &[
                (79, 1),
                (80, 2),
                (99, 2),
                (100, 3),
                (119, 3),
                (120, 4),
                (140, 4),
                (141, 3),
                (159, 3),
                (160, 2),
                (229, 2),
                (230, 1),
                (999, 1),
            ],
        ),
        ("Sauerstoffsaettigung", &[(85, 1), (86, 2), (90, 2), (91, 3), (95, 3), (96, 4), (100, 4), (999, 1)]),
        ("Schmerzempfinden", &[(0, 4), (1, 3), (4, 3), (5, 2), (10, 2)]),
    ];
    for (finding, cases) in limits {
        for (value, points) in cases {
            assert_eq!(
                mees(json!({finding: value.to_string()})),
                (24 + points).to_string(),
                "{finding} {value}"
            );
        }
    }
}

#[test]
fn the_worst_rhythm_counts_and_one_without_points_spoils_the_sum() {
    let cases: [(&[&str], &str); 8] = [
        (&["01", "13"], "28"),
        (&["01", "14"], "27"),
        (&["14", "15"], "26"),
        (&["02", "10"], "25"),
        (&["04", "06"], "25"),
        (&["01", "04"], "99"),
        (&["13"], "99"),
        (&["00"], "99"),
    ];
    for (rhythms, sum) in cases {
        assert_eq!(mees(json!({"EKGBefund": rhythms})), sum, "{rhythms:?}");
    }
}

#[test]
fn a_missing_or_unassessable_operand_gives_99_except_pain_in_the_unconscious() {
    for (finding, value) in [
        ("GlasgowComaScale", "99"),
        ("Herzfrequenz", "999"),
        ("Atemfrequenz", "99"),
        ("Schmerzempfinden", "99"),
        ("Sauerstoffsaettigung", ""),
    ] {
        assert_eq!(mees(json!({finding: value})), "99", "{finding}");
    }
    assert_eq!(mees(json!({"Bewusstsein": "01", "Schmerzempfinden": "9"})), "28");
    assert_eq!(mees(json!({"GlasgowComaScale": "7", "Schmerzempfinden": null})), "25");
}

#[test]
fn a_sum_of_9_is_written_as_10() {
    let worst = json!({
        "GlasgowComaScale": "8", "Schmerzempfinden": "9", "Herzfrequenz": "200", "Atemfrequenz": "40",
        "SystolischerBlutdruck": "60", "Sauerstoffsaettigung": "70", "EKGBefund": ["06"],
    });
    assert_eq!(mees(worst), "10");
}

#[test]
fn the_change_in_mees_needs_both_sections_and_ignores_entries() {
    let story = Story::new()
        .findings("10:01", well(json!({})))
        .findings("10:58", well(json!({"Herzfrequenz": "170"})));
    let story =
        story.own("nef", HANDOVER, at("11:00")).own("rtw", HANDOVER, at("11:00")).shared("DeltaMEES", "7");
    assert_eq!(
        (story.of("nef").exported("DeltaMEES"), story.of("rtw").exported("DeltaMEES")),
        ("-3".into(), "99".into())
    );
}

#[test]
fn the_tracer_diagnosis_is_the_first_that_holds() {
    let tracer = |terms: &[&str], changes: Json| {
        Story::new()
            .diagnoses(terms)
            .findings("10:01", well(changes))
            .in_base("nef")
            .exported("Tracerdiagnose")
    };
    assert_eq!(tracer(&["sht-schwer"], json!({"GlasgowComaScale": "3", "EKGBefund": ["10"]})), "05");
    assert_eq!(tracer(&["sht-leicht", "trauma-becken-schwer"], json!({"GlasgowComaScale": "7"})), "03");
    assert_eq!(tracer(&["sht-schwer", "acs"], json!({"GlasgowComaScale": "8"})), "04");
    assert_eq!(tracer(&["stemi-hinterwand", "tia"], json!({"NeurologischeAuffaelligkeiten": ["03"]})), "01");
    assert_eq!(tracer(&["tia"], json!({"NeurologischeAuffaelligkeiten": ["03", "09"]})), "02");
    assert_eq!(tracer(&["tia"], json!({"NeurologischeAuffaelligkeiten": ["04"]})), "00");
    assert_eq!(
        ["24", "25", "99"].map(|rate| tracer(&["asthma"], json!({"Atemfrequenz": rate}))),
        ["00", "06", "00"]
    );
}
