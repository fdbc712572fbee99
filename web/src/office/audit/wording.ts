import type { AuditAction } from "../../generated/AuditAction.ts";
import type { AuditEntry } from "../../generated/AuditEntry.ts";
import { counted } from "../shell/index.ts";

export const ACTIONS: Record<AuditAction, string> = {
  read: "Gelesen",
  write: "Einträge geschrieben",
  refuse: "Änderung abgewiesen",
  join: "Beigetreten",
  "ask-to-join": "Beitritt angefragt",
  admit: "Beitritt freigegeben",
  "turn-away": "Beitritt abgelehnt",
  leave: "Beitritt zurückgenommen",
  "propose-link": "Verknüpfung vorgeschlagen",
  link: "Verknüpft",
  "decline-link": "Verknüpfung abgelehnt",
  unlink: "Verknüpfung gelöst",
  settle: "Von der Verwaltung geklärt",
  sign: "Unterschrieben",
  finalize: "Abgeschlossen",
  amend: "Nachträglich geändert",
  export: "Exportiert",
  erase: "Gelöscht",
  ask: "Rückfrage",
  answer: "Rückfrage beantwortet",
  dispatch: "Meldung der Leitstelle",
  prenotify: "Voranmeldung",
  acknowledge: "Voranmeldung bestätigt",
  deliver: "Lieferung ans Register",
  import: "Importiert",
  "master-data": "Stammdaten geändert",
  account: "Konto geändert",
  login: "Angemeldet",
  "login-failed": "Anmeldung gescheitert",
  enrol: "Anmeldung eines Geräts",
  revoke: "Gerät gesperrt",
  backup: "Sicherung erstellt",
  restore: "Sicherung eingespielt",
};

/** Names by id: of units, staff, stations, devices. An id that it lacks is shown as it is. */
export type Names = ReadonlyMap<string, string>;

export function namesOf(...lists: (readonly { id: string; name: string }[])[]): Names {
  return new Map(lists.flat().map(({ id, name }) => [id, name]));
}

export function actorText({ actor, unit }: AuditEntry, names: Names): string {
  const [kind, id = ""] = actor.split(/:(.*)/s);
  if (kind === "account") return `Konto ${id}`;
  if (kind === "device") {
    const [vehicle, device] = [names.get(unit ?? "") ?? unit ?? "", names.get(id) ?? id];
    return device.endsWith(vehicle) ? device : `${vehicle} (${device})`;
  }
  return { operator: "Kommandozeile", server: "Server" }[actor] ?? actor;
}

const KEYS: Record<string, string> = {
  account: "Konto",
  catalogue: "Katalog",
  catalogue_removed: "Katalog entfernt",
  channel: "Weg",
  codes: "Codes",
  device: "Gerät",
  disabled: "gesperrt",
  favourite_drugs: "Favoriten",
  file: "Datei",
  format: "Format",
  hospital: "Klinik",
  label: "Bezeichnung",
  leitstelle: "Leitstelle",
  login: "Anmeldename",
  mission: "Einsatz",
  name: "Name",
  new_pin: "neue PIN",
  nummer_zk: "Nummer",
  offered_for: "Code ausgegeben für",
  origin: "Herkunft",
  other: "anderes Protokoll",
  projekt_id: "ProjektID",
  protocol_type: "Protokolltyp",
  provisional: "vorläufig",
  qualification: "Qualifikation",
  reason: "Grund",
  records: "Protokolle",
  retired: "stillgelegt",
  revision: "Fassung",
  role: "Rolle",
  specialty: "Fachrichtung",
  staff: "Person",

  station: "Wache",

  stations: "Wachen",
  unit: "Fahrzeug",
  vehicle: "Fahrzeug",
  vehicle_type: "Typ",
};

/** The values of these keys are said in words, without the key. */
const PHRASED = new Set(["what", "changed", "step", "state"]);
const PHRASES: Record<string, string> = {
  entries: "alle Einträge",
  identity: "Name und Geburtsdatum",
  "refused-changes": "abgewiesene Änderungen",
  status: "Stand",
  summary: "Zusammenfassung",
  "pending-revision": "Abweichungen vom Export",
  revision: "neue Fassung ausgestellt",
  service: "Rettungsdienst",
  sync: "aufs Gerät geladen",
  password: "neues Passwort",
  "token-issued": "API-Token ausgegeben",
  "token-withdrawn": "API-Token zurückgezogen",
  "totp-off": "Einmalcodes aus",
  "totp-on": "Einmalcodes ein",
  created: "Datei erstellt",
  cancelled: "verworfen",
  downloaded: "heruntergeladen",
  delivered: "zugestellt",
  "asked-again": "erneut angestoßen",
  expected: "erwartet",
  arrived: "eingetroffen",
  withdrawn: "zurückgezogen",
};

/** Hashes and routing, which say nothing to a reader. The route has them. */
const TECHNICAL = new Set([
  "heads",
  "changes",
  "sha256",
  "sets_sha256",
  "units",
  "question",
  "closed",
  "position",
  "last",
  "digest",
  "arrival",
  "rulebook",
]);

export function detailText({ action, detail }: AuditEntry, names: Names): string {
  if (action === "ask" && detail["closed"] === true) return "erledigt";
  const { set, ...subject } = detail;
  return [subject, set ?? {}].flatMap((each) => parts(each, names)).join(" · ");
}

function parts(detail: object, names: Names): string[] {
  const word = (value: unknown): string => {
    if (typeof value === "string") return names.get(value) ?? value;
    if (typeof value === "boolean") return value ? "ja" : "nein";
    return Array.isArray(value) ? value.map(word).join(", ") : JSON.stringify(value);
  };
  return Object.entries(detail).flatMap(([key, value]: [string, unknown]) => {
    if (value === null || TECHNICAL.has(key) || word(value) === "") return [];

    if (key === "entries")
      return counted(Array.isArray(value) ? value.length : Number(value), "Eintrag", "Einträge");
    if (PHRASED.has(key)) return PHRASES[String(value)] ?? word(value);
    return `${KEYS[key] ?? key}: ${word(value)}`;
  });
}
