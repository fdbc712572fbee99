//! A faultless data set with every section, and a short way to say how to change it.

use rendezvous_client_core::rulebook::Rulebook;

const PHYSICIAN: &str = "
    Protokolltyp=NA Leitstelle=S ProjektID=90001 Primärschlüssel=K1 Einsatzort=01 RDVersorgung=03
    NotarztNachgefordert=02 EinsatzArt=01 Rettungsmittel=01 Notarzt=03 StatusPersonal=02 NummerZK=999999999
    AnmeldungPatient=01 OrtPatUeberg=01 PersPatUeberg=01 Einsatzdatum=2026-03-10 Symptombeginn=@09:00
    SymptombeginnVor24h=02 ZeitNotfallmeldung=@10:01 ZeitAlarm=@10:02 ZeitAusruecken=@10:03
    ZeitAnkunftEinsatzort=@10:04 ZeitAnkunftPatientPatientenkontakt=@10:05 ZeitTransportbeginn=@10:06
    ZeitEintreffenTransportziel=@10:07 ZeitUebergabePatient=@10:08 ZeitEinsatzende=@10:09
    Geburtsdatum=01-04-1961 Alter=064:10 Geschlecht=01
    Bewusstsein1=02 GlasgowComaScale1=09 NeurologischeAuffaelligkeiten=00 SystolischerBlutdruck1=095 EKGBefund1=01
    Herzfrequenz1=080 Atemfrequenz1=12 Sauerstoffsättigung1=098 Schmerzempfinden1=00 MEES1_Summe=24
    Blutzuckerwert=100 Temperatur=36,8 Atmung1=01 Hautbefunde=01 Psyche1=01
    Diagnose=2001 Verletzungsmuster=01 Unfallmechanismus=01 Unfallhergang=01 DeltaMEES=2 MNACAScore=99
    Airway=00 Atemunterst=00 CirculationZugang=00 UmgSpezMassn=00 Monitoring=01+03+05+06+07 Medizintechnik=00
    LagTrans=01 Medikament=1099 Infusion=0000
    Bewusstsein2=02 GlasgowComaScale2=15 SystolischerBlutdruck2=120 EKGBefund2=01 Herzfrequenz2=080
    Atemfrequenz2=12 Sauerstoffsättigung2=098 Schmerzempfinden2=00 MEES2_Summe=26 Atmung2=01 EtCO2Wert=40
    Einsatzbesonderheiten=00 Reanimationssituation=01
    URKRSTST=01 ZCKB=01 ZCHDM=01 ZHDM=@10:00 ZCDEFI=01 ZDEFI1=@10:01 ZROSC1=@10:02 ROSC=02 KHAUF=02";

const AMBULANCE: &str =
    "Protokolltyp=RD ProjektID=90002 EintreffenRD=01 -Notarzt Rettungsmittel=02 StatusPersonal=07";

/// `Field=a+b` sets values, with `@10:00` for a time on the day. `-Name` removes a field or section.
/// `rd` makes it an ambulance's data set, and `short` one that arrived after the physician.
pub fn data_set(changes: &str) -> String {
    let rulebook = Rulebook::mind31();
    let mut values = vec![""; rulebook.fields.len()];
    let mut sections = vec![true; rulebook.sections.len()];
    let expanded = changes.split_whitespace().flat_map(|change| match change {
        "rd" => vec![AMBULANCE],
        "short" => vec![AMBULANCE, "EintreffenRD=02"],
        other => vec![other],
    });
    for change in [PHYSICIAN].into_iter().chain(expanded).flat_map(str::split_whitespace) {
        let (name, value) = change.split_once('=').unwrap_or_else(|| (change.strip_prefix('-').unwrap(), ""));
        match rulebook.section_index(name) {
            Some(section) => sections[section] = false,
            None => values[rulebook.field_index(name).unwrap_or_else(|| panic!("no field {name}"))] = value,
        }
    }
    let mut xml = "<Datensatz>\n".to_owned();
    for (index, section) in rulebook.sections.iter().enumerate().filter(|(index, _)| sections[*index]) {
        xml += &format!("<{}>\n", section.element);
        for (field, values) in rulebook.fields.iter().zip(&values).filter(|(field, _)| field.section == index)
        {
            for value in values.split('+').filter(|value| !value.is_empty()) {
                let time = value.strip_prefix('@').map(|time| format!("2026-03-10T{time}:00+01:00"));
                xml += &format!("<{0}>{1}</{0}>\n", field.element, time.as_deref().unwrap_or(value));
            }
        }
        xml += &format!("</{}>\n", section.element);
    }
    xml + "</Datensatz>\n"
}

pub fn file_of(data_sets: &str) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<MIND version=\"3.1\">\n{data_sets}</MIND>\n")
}

pub fn file(changes: &str) -> String {
    file_of(&data_set(changes))
}

/// The line on which `text` first stands.
pub fn line_of(xml: &str, text: &str) -> u64 {
    xml[..xml.find(text).unwrap()].matches('\n').count() as u64 + 1
}
