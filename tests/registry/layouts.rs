//! An operator's own layout.

use rendezvous_client_core::{projection::assess, rulebook::Rulebook};
use rendezvous_server::registry::{BUILT_IN_LAYOUT, Layout, check::Checker};
use rendezvous_tests::{Launch, missions::script, rendezvous};
use serde_json::json;

use crate::steps::{check_with, final_stemi, found, rules, run, run_with_input, xmllint};

const OTHER: &str = r#"
root = "Lieferung"
namespace = "urn:example:mind"
containers = ["Einsaetze"]
data_set = "Einsatz"
file_prefix = "TEST"
attributes = { absender = "Wache <A> & B" }
repeats = { item = "Code" }
formats = { date = "%Y%m%d", birth_month = "%m/%Y", instant = "%d.%m.%Y %H:%M", decimal_separator = ".", pad_numbers = false }
names = { "Primärschlüssel" = "Auftrag", "RDMaßnahmen" = "Massnahmen" }
parents = { ReanimationDetails = "Reanimation" }
"#;

#[test]
fn what_a_layout_writes_its_schema_validates_and_check_reads() {
    let (script, rules) = (script("resuscitation"), rules("sqr-bw"));
    let assessment = assess(rules, &script.record(), &script.units);
    for (text, expected) in [
        (OTHER.to_owned(), "<EKGBefund2><Code>01</Code><Code>14</Code></EKGBefund2>"),
        (OTHER.replace("item = \"Code\"", "separator = \"|\""), "<EKGBefund2>01|14</EKGBefund2>"),
    ] {
        let layout = Layout::parse(&text, Rulebook::mind31()).unwrap();
        let xml = layout.render(&rules, assessment.units.iter().map(|unit| &unit.data_set));
        let flat: String = xml.lines().map(str::trim).collect();
        for expected in [
            expected,
            "<Lieferung xmlns=\"urn:example:mind\" absender=\"Wache &lt;A&gt; &amp; B\"><Einsaetze><Einsatz>",
            "<Auftrag>26102512</Auftrag>",
            "<Einsatzdatum>20261025</Einsatzdatum><Symptombeginn>25.10.2026 02:41<",
            "<Geburtsdatum>10/1955<",
            "<Herzfrequenz1>0<",
            "<Temperatur>-1.0<",
            "</Reanimationssituation><ReanimationDetails>",
        ] {
            assert!(flat.contains(expected), "{expected}\n{xml}");
        }
        xmllint(&layout.xsd(&rules), &xml).exits(0);
        let check = |xml: &str| check_with(Checker::new(&layout, rules, &[]), xml);
        assert_eq!(check(&xml).summary.errors, 0, "{:?}", found(&check(&xml)));
        let faulty = xml.replacen(">14<", ">77<", 1).replacen("|14<", "|77<", 1);
        assert!(found(&check(&faulty)).contains(&("unknown-code", "EKGBefund2")));
        assert_ne!(xmllint(&layout.xsd(&rules), &faulty).code, 0);
    }
}

#[test]
fn a_faulty_layout_is_refused_with_its_cause() {
    for (from, to, cause) in [
        ("root = \"MIND\"", "root = \"<MIND>\"", "no XML name"),
        ("root = \"MIND\"", "wurzel = \"MIND\"", "unknown field `wurzel`"),
        ("[names]", "[names]\nBlutgruppe = \"A\"", "`Blutgruppe` is no section or field"),
        ("[names]", "[names]\nAlter = \"Geschlecht\"", "two elements in one place"),
        ("[parents]", "[parents]\nScores = \"Diagnosen\"\nDiagnosen = \"Scores\"", "inside itself"),
        ("%Y-%m-%dT%H:%M:%S%:z", "%H:%M", "leaves out a part"),
        ("\"MIND31\"", "\"../x\"", "file_prefix"),
    ] {
        let error = Layout::parse(&BUILT_IN_LAYOUT.replace(from, to), Rulebook::mind31()).unwrap_err();
        assert!(format!("{error:#}").contains(cause), "{cause}: {error:#}");
    }
}

#[tokio::test]
async fn a_replaced_layout_holds_for_exports_and_for_deliveries_of_earlier_ones() {
    let mut server = Launch::demo().start();
    final_stemi(&server, 1).await;
    let path = server.scratch.path().join("layout.toml").display().to_string();
    std::fs::write(&path, format!("\u{FEFF}{}", OTHER.replace('\n', "\r\n"))).unwrap();
    server.kill();
    server.launch.args.extend(["--layout".to_owned(), path.clone()]);
    server.resume();

    let schema = run(rendezvous().args(["rules", "xsd", "--layout", &path])).exits(0);
    let (rtw, _) = final_stemi(&server, 2).await;
    xmllint(&schema, &rtw.export().await).exits(0);
    let office = server.client("office");
    let request = json!({ "projekt_id": "90001", "month": "2026-03", "channel": "download", "allow_provisional": true });
    let delivery = office.post("/registry/deliveries", request).await.ok();
    assert_eq!(
        (&delivery["file_name"], &delivery["data_sets"]),
        (&json!("TEST_2026_90001_03.xml"), &json!(2))
    );
    let xml =
        office.get(&format!("/registry/deliveries/{}/file", delivery["id"].as_str().unwrap())).await.text;
    xmllint(&schema, &xml).exits(0);
    run_with_input(rendezvous().args(["check", "--layout", &path, "-"]), xml.as_bytes()).exits(0);
}
