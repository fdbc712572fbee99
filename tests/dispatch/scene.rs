//! The control centre, a crew and further accounts, as the tests act them.

use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::{
    DocumentId, JoinCode, UnitId,
    client::{Device, new_join_code},
    record::Record,
};
use rendezvous_tests::{Answer, Client, Server};
use serde_json::{Value, json};

pub const MISSION: &str = "/dispatch/missions/E-17";

/// In whole seconds, as the record holds it.
pub fn in_minutes(minutes: i64) -> Timestamp {
    Timestamp::from_second(Timestamp::now().as_second()).unwrap() + SignedDuration::from_mins(minutes)
}

pub async fn announce(server: &Server, keyword: &str) -> Client {
    let centre = server.client("dispatch");
    centre.put(MISSION, json!({ "keyword": keyword, "called_at": in_minutes(-30) })).await.ok();
    centre
}

pub async fn assign(centre: &Client, unit: &str, order_number: &str) -> Answer {
    centre.put(&format!("{MISSION}/units/{unit}"), json!({ "order_number": order_number })).await
}

pub async fn records_of(server: &Server, unit: &str) -> Vec<Value> {
    server.client(unit).get("/device/records").await.ok().as_array().unwrap().clone()
}

/// One unit's tablet with one record.
pub struct Crew {
    pub id: DocumentId,
    pub code: JoinCode,
    pub client: Client,
    unit: UnitId,
    device: Device,
}

impl Crew {
    pub async fn opening(server: &Server, unit: &str, code: &JoinCode) -> Self {
        let mut device = server.device(unit);
        let id = device.open(code);
        device.sync().await.unwrap();
        Self { id, code: code.clone(), client: server.client(unit), unit: unit.parse().unwrap(), device }
    }

    /// With a record that it begins itself.
    pub async fn beginning(server: &Server, unit: &str, values: Value) -> Self {
        let mut crew = Self::opening(server, unit, &new_join_code()).await;
        crew.write(values).await;
        crew
    }

    /// With the only record in its list.
    pub async fn assigned(server: &Server, unit: &str) -> Self {
        let records = records_of(server, unit).await;
        assert_eq!(records.len(), 1, "{unit} has {records:?}");
        Self::opening(server, unit, &records[0]["code"].as_str().unwrap().parse().unwrap()).await
    }

    pub async fn write(&mut self, values: Value) {
        self.record().await;
        self.device.write(self.id, (&self.unit, "s-2"), values.as_object().unwrap().clone()).unwrap();
        self.device.sync().await.unwrap();
    }

    /// With all that the server has by now.
    pub async fn record(&mut self) -> Record {
        self.device.disconnect();
        self.device.sync().await.unwrap();
        self.device.record(&[self.id])
    }

    pub async fn fact(&mut self, name: &str) -> Option<String> {
        self.record().await.text_for(&self.unit, name).map(str::to_owned)
    }

    pub fn path(&self, below: &str) -> String {
        format!("/records/{}{below}", self.id)
    }

    pub async fn status(&self) -> Value {
        self.client.get(&self.path("")).await.ok()
    }
}

/// Signs in a new account. `role` holds its `role`, and its `stations` or `hospital`.
pub async fn new_account(server: &Server, login: &str, role: Value) -> Client {
    let password = "ein langes Testkennwort";
    let mut account =
        json!({ "login": login, "name": login, "password": password, "stations": [], "disabled": false });
    account.as_object_mut().unwrap().extend(role.as_object().unwrap().clone());
    server.client("office").post("/accounts", account).await.ok();
    let session =
        server.anonymous().post("/sessions", json!({ "login": login, "password": password })).await.ok();
    server.anonymous().with_token(session["token"].as_str().unwrap())
}
