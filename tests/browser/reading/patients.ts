/** Invented patients whose account is easy to get wrong. Each was treated by `rtw-1` and `nef-1`. */

import { randomCode, ScriptedDevice, type Stage } from "../harness/index.ts";
import { at, cpr, drug, findings, measure, note, type TwoCrews } from "./records.ts";

type Values = Record<string, unknown>;

let orders = 0;

const ofUnit = (unit: string, values: Values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [`unit/${unit}/${name}`, value]));

/** Each event is written at its own time, and all else on arrival. */
function write(device: ScriptedDevice, values: Values, events: { at: string }[]) {
  const { unit } = device;
  const [isDoctor, order] = [unit === "nef-1", `${26_038_000 + orders++}`];
  const own = {
    Protokolltyp: isDoctor ? "NA" : "RD",
    Rettungsmittel: isDoctor ? "01" : "02",
    Primaerschluessel: order,
    "service-name": "Rettungsdienst Musterkreis",
    "station-name": isDoctor ? "Notarztstandort Klinikum" : "Rettungswache Nord",
    ZeitAlarm: at("09:52"),
    ZeitAusruecken: at("09:53"),
    ZeitAnkunftEinsatzort: at(isDoctor ? "10:03" : "09:59"),
    ZeitAnkunftPatientPatientenkontakt: at(isDoctor ? "10:04" : "10:00"),
  };
  device.write({ ...ofUnit(unit, own), ...values }, at("10:04"));
  events.forEach((event, index) => device.write({ [`event/${unit}-${index}`]: event }, event.at));
}

async function treated(
  stage: Stage,
  values: Values,
  byAmbulance: { at: string }[],
  byDoctor: { at: string }[],
): Promise<TwoCrews> {
  const code = randomCode();
  const [rtw, nef] = [
    new ScriptedDevice(stage.server, "rtw-1", code),
    new ScriptedDevice(stage.server, "nef-1", code),
  ];
  write(rtw, values, byAmbulance);
  write(nef, {}, byDoctor);
  const sync = async () => {
    for (const device of [rtw, nef, rtw]) await device.sync();
  };
  await sync();
  return { id: await rtw.sync(), rtw, nef, sync };
}

const TRANSPORTED = {
  "patient/NummerZK": "000001234",
  "patient/AnmeldungPatient": "01",
  ...ofUnit("rtw-1", { RDVersorgung: "03", ZeitTransportbeginn: at("10:34") }),
};

export const strokeOnWaking = (stage: Stage) =>
  treated(
    stage,
    {
      ...TRANSPORTED,
      "patient/family-name": "Schwarzenberger",
      "patient/given-name": "Hannelore",
      "patient/Geburtsdatum": "1948-05-02",
      "patient/Geschlecht": "02",
      "patient/weight": "68",
      "patient/Diagnose/schlaganfall": true,
      "patient/SymptombeginnVor24h": "01",
      "patient/onset": "last-seen-well",
      "patient/last-seen-well": "2026-03-09T22:30:00+01:00",
      "patient/naca": "4",
      "patient/Einsatzort": "01",
      "patient/contact": "Tochter, 0711 000000",
      "patient/street": "Beispielweg 12",
      "patient/postal-code": "70000",
      "patient/city": "Musterstadt",
      "patient/insurer": "Musterkasse",
      ...ofUnit("rtw-1", {
        keyword: "A2-NEURO",
        address: "Beispielweg 12, Musterstadt",
        "crew-names": "A. Beispiel, B. Muster",
      }),
    },
    [
      note("10:01", "keine bekannt", "allergies"),
      findings("10:02", {
        airway: "clear",
        Atmung: ["01"],
        Atemfrequenz: "16",
        Sauerstoffsaettigung: "95",
        SystolischerBlutdruck: "195",
        "diastolic-pressure": "105",
        Herzfrequenz: "92",
        EKGBefund: ["02"],
        Bewusstsein: "02",
        GlasgowComaScale: "13",
        NeurologischeAuffaelligkeiten: ["02", "03"],
        Blutzuckerwert: "128",
        Temperatur: "36.8",
      }),
      note("10:03", "Beim Aufwachen Schwäche im rechten Arm, verwaschene Sprache.", "history"),
      note("10:05", "Apixaban, Bisoprolol", "medication"),
      note("10:05", "Vorhofflimmern, Hypertonie", "conditions"),
      measure("10:08", "CirculationZugang", "01"),
      measure("10:09", "LagTrans", "01"),
      findings("10:20", {
        SystolischerBlutdruck: "185",
        "diastolic-pressure": "100",
        Herzfrequenz: "88",
        Sauerstoffsaettigung: "97",
      }),
    ],
    [
      note("10:10", "Metamizol (Agranulozytose)", "allergies"),
      drug("10:12", "vollelektrolytloesung", "500", "ml"),
    ],
  );

/** Both crews tap the second shock and the first ROSC. The second arrest goes on. */
export const twoArrests = (stage: Stage) =>
  treated(
    stage,
    {
      "patient/family-name": "Müller-Lüdenscheidt",
      "patient/given-name": "Jörg",
      "patient/Geburtsdatum": "1961-04-17",
      "patient/Geschlecht": "01",
      "patient/Diagnose/stemi-vorderwand": true,
      "patient/SymptombeginnVor24h": "02",
      "patient/Symptombeginn": at("09:30"),
      "patient/onset-estimated": at("09:30"),
      "patient/ZCKB": "04",
      "patient/URKRSTST": "01",
    },
    [
      findings("10:01", {
        Herzfrequenz: "110",
        SystolischerBlutdruck: "90",
        Sauerstoffsaettigung: "91",
        EKGBefund: ["13"],
      }),
      findings("10:03", { Herzfrequenz: "124", SystolischerBlutdruck: "80" }),
      findings("10:05", { EKGBefund: ["09"] }),
      cpr("10:05", "compressions", "04"),
      cpr("10:06", "shock", "04"),
      cpr("10:08", "shock", "04"),
      measure("10:09", "Airway", "06"),
      cpr("10:10", "shock", "04"),
      cpr("10:14", "rosc"),
      findings("10:16", {
        Herzfrequenz: "130",
        SystolischerBlutdruck: "70",
        EKGBefund: ["01"],
        EtCO2Wert: "38",
      }),
      findings("10:19", { Herzfrequenz: "135", SystolischerBlutdruck: "75" }),
    ],
    [
      cpr("10:08", "shock", "05"),
      drug("10:11", "adrenalin", "1"),
      drug("10:11", "amiodaron", "300"),
      cpr("10:14", "rosc"),
      findings("10:22", { EKGBefund: ["11"], SystolischerBlutdruck: "999" }),
      cpr("10:22", "compressions", "05"),
      drug("10:23", "adrenalin", "1"),
      drug("10:27", "adrenalin", "10", "µg"),
    ],
  );

export const polytrauma = (stage: Stage) =>
  treated(
    stage,
    {
      ...TRANSPORTED,
      "patient/Alter": "030:00",
      "patient/Geschlecht": "02",
      "patient/Diagnose/sht-schwer": true,
      "patient/Diagnose/trauma-thorax-schwer": true,
      "patient/Diagnose/trauma-untere-extremitaet-schwer": true,
      "patient/injury-leg-left": "schwer",
      "patient/leading-diagnosis": "trauma-thorax-schwer",
      "patient/Verletzungsmuster": "03",
      "patient/Unfallmechanismus": "01",
      "patient/Unfallhergang": "02",
      "patient/SymptombeginnVor24h": "02",
      "patient/Symptombeginn": at("09:48"),
      "patient/Einsatzort": "05",
      "patient/Einsatzbesonderheiten/15": true,
      "patient/naca": "5",
      "patient/urgency": "immediate",
    },
    [
      findings("10:01", {
        airway: "at-risk",
        Atmung: ["02", "03"],
        Atemfrequenz: "32",
        Sauerstoffsaettigung: "84",
        SystolischerBlutdruck: "999",
        Herzfrequenz: "135",
        Bewusstsein: "05",
        GlasgowComaScale: "6",
        "pupil-right": "wide",
        "pupil-left": "medium",
      }),
      measure("10:02", "Airway", "02"),
      measure("10:06", "CirculationZugang", "03"),
      drug("10:07", "vollelektrolytloesung", "1000", "ml"),
      measure("10:20", "LagTrans", "08"),
      measure("10:20", "LagTrans", "12"),
    ],
    [
      drug("10:09", "tranexamsaeure", "1", "g"),
      { ...drug("10:12", "ketamin-esketamin", "100"), preparation: "Esketamin" },
      drug("10:12", "rocuronium", "80"),
      measure("10:14", "Airway", "08"),
      measure("10:15", "Atemunterst", "04"),
      measure("10:17", "Atemunterst", "05"),
      findings("10:18", { Herzfrequenz: "125", SystolischerBlutdruck: "70", "diastolic-pressure": "40" }),
      drug("10:22", "noradrenalin", "10", "µg/min"),
      findings("10:50", {
        airway: "secured",
        Atmung: ["10"],
        Atemfrequenz: "14",
        Sauerstoffsaettigung: "96",
        EtCO2Wert: "36",
        SystolischerBlutdruck: "100",
        "diastolic-pressure": "60",
        Herzfrequenz: "110",
        Bewusstsein: "01",
        GlasgowComaScale: "3",
      }),
    ],
  );
