//! What the FHIR document says of the destination. `tests/interop/fhir.test.ts` has the rest.

use rendezvous_tests::Server;
use serde_json::json;

use crate::scene::Crew;

#[tokio::test]
async fn hospitals_that_share_the_general_number_are_not_mixed_up() {
    let server = Server::demo();
    let office = server.client("office");
    for (name, number) in
        [("Kantonsspital", "999999999"), ("Zentralspital", "999999999"), ("Kreisklinik", "000007777")]
    {
        office.post("/hospitals", json!({ "name": name, "nummer_zk": number })).await.ok();
    }
    for (number, typed, told) in [
        ("999999999", Some("Kantonsspital"), Some("Kantonsspital")),
        ("999999999", None, None),
        ("000007777", None, Some("Kreisklinik")),
    ] {
        let entries = json!({ "patient/NummerZK": number, "patient/destination-name": typed });
        let crew = Crew::beginning(&server, "rtw-1", entries).await;
        let bundle = crew.client.get(&crew.path("/fhir")).await.ok();
        let mut resources = bundle["entry"].as_array().unwrap().iter().map(|entry| &entry["resource"]);
        let encounter = resources.find(|resource| resource["resourceType"] == "Encounter").unwrap();
        assert_eq!(encounter["hospitalization"]["destination"]["display"].as_str(), told);
    }
}
