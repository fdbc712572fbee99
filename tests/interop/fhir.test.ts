/** The handover bundle, judged by the independent `fhir` library and by the R4 rules that it does not check. */

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import fhir from "fhir";
import { randomCode, ScriptedDevice, seedMission, Server } from "../browser/harness/index.ts";

type Json = string | number | boolean | null | Json[] | { [member: string]: Json };
type Resource = { resourceType: string } & Record<string, Json>;
type Bundle = { resourceType: string; entry: { fullUrl: string; resource: Resource }[] };

const library = new fhir.Fhir();
let server: Server;
before(async () => (server = await Server.start()));
after(() => server.close());

function errorsIn(bundle: object): string[] {
  const { messages } = library.validate(bundle, { errorOnUnexpected: true });
  const grave = messages.filter(({ severity }) => ["error", "fatal"].includes(String(severity)));
  return grave.map(({ location, message }) => `${location}: ${message}`);
}

function* parts(value: Json): Generator<Json> {
  yield value;
  if (typeof value === "object" && value) for (const part of Object.values(value)) yield* parts(part);
}

const at = (value: Json | undefined, path: string): Json | undefined =>
  path.split(".").reduce((part, key) => (part as Record<string, Json> | undefined)?.[key], value);

const referencesIn = (value: Json) => [...parts(value)].flatMap((part) => at(part, "reference") ?? []);

async function validBundle(id: string): Promise<Bundle> {
  const response = await server.fetch("office", "GET", `/records/${id}/fhir`);
  assert.match(response.headers.get("content-type") ?? "", /^application\/fhir\+json/);
  const bundle = (await response.json()) as Bundle;
  assert.deepEqual(errorsIn(bundle), []);

  assert.equal(bundle.entry[0]?.resource.resourceType, "Composition");
  const urls = bundle.entry.map(({ fullUrl }) => fullUrl);
  assert.equal(new Set(urls).size, urls.length, "each resource has its own id");
  assert.deepEqual(
    new Set([urls[0], ...referencesIn(bundle)]),
    new Set(urls),
    "references resolve, and reach everything",
  );
  for (const part of parts(bundle)) {
    assert.ok(
      part !== null && part !== "" && (typeof part !== "object" || Object.keys(part).length > 0),
      "nothing is empty",
    );
  }
  // The library's conversion parses each narrative as XML.
  assert.equal((library.xmlToObj(library.objToXml(bundle)) as Bundle).entry.length, urls.length);
  return bundle;
}

const all = (bundle: Bundle, type: string) =>
  bundle.entry.map(({ resource }) => resource).filter(({ resourceType }) => resourceType === type);

const observed = (bundle: Bundle, loinc: string) =>
  all(bundle, "Observation").filter((observation) => at(observation, "code.coding.0.code") === loinc);

const sectionText = (bundle: Bundle, title: string) => {
  const sections = all(bundle, "Composition")[0]?.section as Json[];
  return String(
    at(
      sections.find((section) => at(section, "title") === title),
      "text.div",
    ),
  );
};

test("every fixture mission gives a valid document", async () => {
  for (const name of ["false-alarm", "new-year", "polytrauma", "resuscitation"]) {
    const bundle = await validBundle((await seedMission(server, name, { sign: true })).id);
    assert.equal(at(all(bundle, "Composition")[0], "status"), "final", name);
  }
});

test("the STEMI's document holds what the crews documented", async () => {
  const { id } = await seedMission(server, "stemi", { sign: true });
  const bundle = await validBundle(id);
  const of = (resources: Resource[], path: string) => resources.map((resource) => at(resource, path));
  const [patient] = all(bundle, "Patient");
  assert.deepEqual(
    ["name.0.family", "birthDate", "gender"].map((path) => at(patient, path)),
    ["Müller-Lüdenscheidt", "1961-04-17", "male"],
  );
  assert.deepEqual(of(all(bundle, "Encounter"), "period"), [
    { start: "2026-03-10T10:00:00+01:00", end: "2026-03-10T10:44:00+01:00" },
  ]);
  assert.deepEqual(of(all(bundle, "Condition"), "code.text"), ["STEMI Vorderwand", "ACS"]);
  assert.equal(all(bundle, "Procedure").length, 3);

  const perMinute = (value: number) => ({
    value,
    unit: "/min",
    system: "http://unitsofmeasure.org",
    code: "/min",
  });
  assert.deepEqual(of(observed(bundle, "8867-4"), "valueQuantity"), [108, 102, 88].map(perMinute));
  assert.deepEqual(of(observed(bundle, "85354-9"), "component.0.valueQuantity.value"), [95, 105, 125]);
  const doses = all(bundle, "MedicationAdministration").map(
    (given) => `${at(given, "dosage.dose.value")} ${at(given, "dosage.dose.code")}`,
  );
  assert.deepEqual(
    doses,
    ["250 mg", "3 mg", "5000 [iU]"],
    "the corrected dose, and not the 30 mg that it replaced",
  );

  const again = await validBundle(id);
  assert.deepEqual(
    again.entry.map(({ fullUrl }) => fullUrl),
    bundle.entry.map(({ fullUrl }) => fullUrl),
  );

  const broken = structuredClone(bundle);
  delete all(broken, "Observation")[0]?.status;
  assert.equal(errorsIn(broken).length, 1, "the library does look into the entries");
});

test("nothing doubtful becomes a number, and nothing typed becomes markup", async () => {
  const code = randomCode();
  const [rtw, nef] = [new ScriptedDevice(server, "rtw-1", code), new ScriptedDevice(server, "nef-1", code)];
  const now = "2026-03-10T10:00:00+01:00";
  const drug = (term: string, dose: string, dose_unit = "mg") => ({
    kind: "drug",
    at: now,
    term,
    dose,
    dose_unit,
    route: "iv",
  });
  rtw.write({
    "patient/family-name": "<script>&\u0000",
    "event/a-disputed": drug("morphin", "3"),
    "event/b": drug("uf-heparin", "5.000", "IE"),
    "event/c": drug("noradrenalin", "0,5", "mg/h"),
    "event/d": drug("vorbehandelt-mit-antikoagulanzien", ""),
    "event/e": {
      kind: "findings",
      at: now,
      values: {
        Herzfrequenz: "800",
        Sauerstoffsaettigung: "999",
        Blutzuckerwert: "997",
        "diastolic-pressure": "70",
        "pupil-left": "wide",
      },
    },
    "event/f": { kind: "note", at: now, topic: "allergies", text: "</div>Penicillin\n]]>" },
  });
  await nef.write({ "event/a-disputed": drug("morphin", "30") }).sync();
  const bundle = await validBundle(await rtw.sync());

  assert.equal(at(all(bundle, "Composition")[0], "status"), "preliminary");
  const given = all(bundle, "MedicationAdministration");
  assert.deepEqual(
    given.map(
      (drug) => at(drug, "dosage.rateQuantity.value") ?? at(drug, "dosage") ?? at(drug, "note.0.text"),
    ),
    ["UF Heparin „5.000“ IE [Zahl unklar] i.v.", 0.5],
  );
  assert.equal(all(bundle, "MedicationStatement").length, 1);
  for (const version of [/Morphin 3 mg i\.v\.[^(]*\(RTW 1\)/, /Morphin 30 mg i\.v\.[^(]*\(NEF 1\)/])
    assert.match(sectionText(bundle, "Ungeklärt"), version);
  for (const loinc of ["8867-4", "2708-6", "2339-0"])
    assert.deepEqual(
      observed(bundle, loinc).map(({ valueQuantity }) => valueQuantity),
      [undefined],
    );
  assert.equal(at(observed(bundle, "2339-0")[0], "interpretation.0.coding.0.code"), "<");
  assert.match(sectionText(bundle, "Allergien"), /&lt;\/div&gt;Penicillin<br\/>\]\]&gt;/);
  assert.match(sectionText(bundle, "Patient"), /&lt;script&gt;&amp;/);
});

test("every kind of resource is valid", async () => {
  const now = "2026-03-10T10:00:00+01:00";
  const rtw = new ScriptedDevice(server, "rtw-1", randomCode()).write({
    "patient/insurance-number": "A123456789",
    "patient/contact": "Tochter, 0711 123",
    "patient/urgency": "immediate",
    "patient/weight": "80",
    "patient/KHAUF": "01",
    "patient/Einsatzbesonderheiten/15": true,
    "patient/Einsatzbesonderheiten/06": true,
    "patient/Diagnose/trauma-untere-extremitaet-schwer": true,
    "patient/injury-leg-left": "schwer",
    "patient/SymptombeginnVor24h": "01",
    "unit/rtw-1/address": "Lindenweg 4",
    "event/a": { kind: "note", at: now, topic: "allergies", text: "keine" },
    "event/b": { kind: "findings", at: now, values: { EKGBefund: ["02", "13", "77"], "gcs-eyes": "3" } },
    "event/c": { kind: "cpr", at: now, step: "shock" },
    "event/d": { kind: "cpr", at: now, step: "shock" },
    "event/e": { kind: "drug", at: now, term: "noradrenalin", dose: "0", dose_unit: "mg/h", route: "iv" },
  });
  const bundle = await validBundle(await rtw.sync());
  assert.deepEqual(
    [...new Set(bundle.entry.map(({ resource }) => resource.resourceType))].toSorted().join(" "),
    "AllergyIntolerance Composition Condition Encounter Flag Location MedicationAdministration Observation Organization Patient Procedure",
  );
  assert.equal(at(all(bundle, "Patient")[0], "deceasedBoolean"), true);
  assert.equal(at(all(bundle, "MedicationAdministration")[0], "status"), "stopped");
  assert.equal(at(observed(bundle, "9267-6")[0], "valueQuantity.value"), 3);
});

test("only the record's units and its office get it, and each copy is logged", async () => {
  const { id } = await server.call<{ id: string }>("rtw-1", "POST", "/records", { code: randomCode() });
  await validBundle(id);
  const statuses = ["rtw-1", "rtw-2", "dispatch", "hospital", "no-token"].map(
    async (who) => (await server.fetch(who, "GET", `/records/${id}/fhir`)).status,
  );
  assert.deepEqual(await Promise.all(statuses), [200, 404, 404, 404, 401]);
  const trail = await server.call<{ action: string }[]>("office", "GET", `/records/${id}/audit`);
  assert.equal(trail.filter(({ action }) => action === "export").length, 2);
});
