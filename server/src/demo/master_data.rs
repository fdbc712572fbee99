//! Everything here is invented.

use rendezvous_client_core::ids::UnitId;

use crate::{
    access::passwords,
    problem::Result,
    store::{
        Tx,
        accounts::{Account, Role},
        fleet::{Hospital, StaffMember, Station, Vehicle},
        installation::Fact,
    },
};

pub const PIN: &str = "1234";

/// Id, name, station, `Rettungsmittel`, and the staff member who is signed in.
pub const UNITS: [(&str, &str, &str, &str, &str); 3] = [
    ("nef-1", "NEF 1", "notarztstandort", "01", "s-1"),
    ("rtw-1", "RTW 1", "rettungswache", "02", "s-2"),
    ("rtw-2", "RTW 2", "rettungswache", "02", "s-3"),
];

const STATIONS: [(&str, &str, &str, &str); 2] = [
    ("notarztstandort", "Notarztstandort Musterstadt", "90001", "NA"),
    ("rettungswache", "Rettungswache Musterstadt", "90002", "RD"),
];

const STAFF: [(&str, &str, &str, &str); 4] = [
    ("s-1", "Dr. Nora Beispiel", "notarztstandort", "02"),
    ("s-2", "Rainer Muster", "rettungswache", "07"),
    ("s-3", "Selin Probe", "rettungswache", "07"),
    ("s-4", "Theo Test", "rettungswache", "05"),
];

const HOSPITALS: [(&str, &str, &str); 3] = [
    ("klinikum", "Klinikum Musterstadt", "000001234"),
    ("kreiskrankenhaus", "Kreiskrankenhaus Beispielheim", "000000412"),
    ("unfallklinik", "Unfallklinik Probehausen", "000000007"),
];

/// An account's id and login are the same.
const ACCOUNTS: [(&str, &str, Role, Option<&str>); 3] = [
    ("office", "Verwaltung (Demo)", Role::Admin, None),
    ("dispatch", "Leitstelle (Demo)", Role::Dispatch, None),
    ("hospital", "Notaufnahme (Demo)", Role::Hospital, Some("klinikum")),
];

const FAVOURITE_DRUGS: [&str; 8] = [
    "acetylsalicylsaeure",
    "uf-heparin",
    "morphin",
    "ketamin-esketamin",
    "midazolam",
    "adrenalin",
    "glukose",
    "vollelektrolytloesung",
];

pub fn unit_id(id: &str) -> UnitId {
    id.parse().expect("the demo's unit ids are well formed")
}

/// Simulations leave out the PINs, which are slow to hash.
pub fn install(tx: &mut Tx, with_pins: bool) -> Result<()> {
    tx.set_fact(Fact::IsDemo, &true)?;
    tx.save_service_name("Rettungsdienst Musterkreis")?;
    for (id, name, projekt_id, protocol_type) in STATIONS {
        tx.save_station(&Station {
            id: id.into(),
            name: name.into(),
            projekt_id: projekt_id.into(),
            leitstelle: "S".into(),
            protocol_type: protocol_type.into(),
            favourite_drugs: FAVOURITE_DRUGS.map(String::from).into(),
            retired: false,
        })?;
    }
    for (id, name, station, vehicle_type, _) in UNITS {
        let (station, name, vehicle_type) = (station.into(), name.into(), vehicle_type.into());
        tx.save_vehicle(&Vehicle { id: unit_id(id), station, name, vehicle_type, retired: false })?;
    }
    let pin = with_pins.then(|| passwords::pin_key(PIN)).transpose()?;
    for (id, name, station, qualification) in STAFF {
        let is_physician = qualification == "02";
        tx.save_staff_member(&StaffMember {
            id: id.into(),
            station: station.into(),
            name: name.into(),
            qualification: qualification.into(),
            specialty: is_physician.then(|| "03".into()),
            origin: is_physician.then(|| "01".into()),
            pin: pin.clone(),
            retired: false,
        })?;
    }
    for (id, name, nummer_zk) in HOSPITALS {
        tx.save_hospital(&Hospital {
            id: id.into(),
            name: name.into(),
            nummer_zk: nummer_zk.into(),
            retired: false,
        })?;
    }
    for (id, name, role, hospital) in ACCOUNTS {
        let (login, name, hospital) = (id.into(), name.into(), hospital.map(String::from));
        tx.save_account(&Account {
            id: id.into(),
            login,
            name,
            role,
            stations: Vec::new(),
            hospital,
            disabled: false,
        })?;
    }
    Ok(())
}
