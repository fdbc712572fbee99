use rendezvous_client_core::UnitId;

use super::{FleetImportOutcome as Outcome, Item, Mistake, STATION, spellings::Coded};
use crate::{
    Context,
    office::master_data::vehicles::{self, VehicleForm, call_sign},
    problem::Result,
    spreadsheet::{Column, TableRow},
    store::{Tx, accounts::Account, fleet::Station},
};

const TYPE: Coded = Coded { column: "Typ", mind_field: "Rettungsmittel" };

pub struct Unit {
    form: VehicleForm,
    known_as: Option<UnitId>,
}

impl Item for Unit {
    const COLUMNS: &[Column] = &[
        Column::required(&["Funkrufname", "Rufname", "Name", "Bezeichnung", "Fahrzeug"]),
        Column::required(&["Typ", "Fahrzeugtyp", "Rettungsmittel", "Fahrzeugart", "Art"]),
        STATION,
    ];
    const SHOWN: &[&str] = &["Funkrufname", "Typ", "Wache"];
    const CODED: &[Coded] = &[TYPE];

    fn name(row: TableRow) -> String {
        row.get("Funkrufname").to_owned()
    }

    fn read(cx: &Context, row: TableRow, name: String, station: &Station) -> Result<Self, Mistake> {
        let vehicle_type = TYPE.required(cx, row)?;
        Ok(Self {
            form: VehicleForm {
                station: station.id.clone(),
                name,
                vehicle_type,
                retired: false,
                expected: None,
            },
            known_as: None,
        })
    }

    fn identity(&self) -> (String, String) {
        (self.form.station.clone(), call_sign(&self.form.name))
    }

    fn details(&self, cx: &Context) -> Vec<String> {
        vec![self.form.name.clone(), TYPE.label_of(cx, Some(&self.form.vehicle_type))]
    }

    fn compare(&mut self, tx: &mut Tx) -> Result<Outcome> {
        let (station, wanted) = self.identity();
        let mut neighbours = tx.vehicles_of(&station)?.into_iter();
        let Some(known) = neighbours.find(|other| call_sign(&other.name) == wanted) else {
            return Ok(Outcome::New);
        };
        let is_same = (&self.form.name, &self.form.vehicle_type) == (&known.name, &known.vehicle_type);
        self.known_as = Some(known.id);
        Ok(Outcome::of_known(known.retired, is_same))
    }

    fn save(&self, tx: &mut Tx, cx: &Context, account: &Account) -> Result<()> {
        vehicles::save(tx, cx, account, self.known_as.as_ref(), &self.form).map(drop)
    }
}
