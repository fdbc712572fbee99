import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { AGE } from "../../web/src/time/index.ts";
import { formatNumber, readNumber } from "../../web/src/time/number.ts";
import { formatTime } from "../../web/src/time/format.ts";
import { readBirthDate } from "../../web/src/time/typed-date.ts";
import { readTypedTime, type TimeContext } from "../../web/src/time/typed-time.ts";
import { MINUTE, toInstant } from "../../web/src/time/zone.ts";

const zone = "Europe/Berlin";

function read(text: string, now: string, more: Partial<TimeContext> = {}) {
  const typed = readTypedTime(text, { zone, now, ...more });
  return typed.ok ? [typed.instant, typed.other].filter(Boolean).join(" or ") : typed.message;
}

describe("a typed time", () => {
  test("takes the nearest sensible day", () => {
    assert.equal(read("00:00", "2026-03-10T23:40:00+01:00"), "2026-03-11T00:00:00+01:00");
    assert.equal(read("24:00", "2026-03-10T23:40:00+01:00"), "2026-03-11T00:00:00+01:00");
    assert.equal(read("2355", "2026-01-01T00:10:00+01:00"), "2025-12-31T23:55:00+01:00");
    assert.equal(read("9.05", "2026-03-10T09:30:00+01:00"), "2026-03-10T09:05:00+01:00");
  });

  test("lies in the past for an onset and in the future for an arrival", () => {
    const now = "2026-03-10T10:00:00+01:00";
    assert.equal(read("1400", now, { expect: "past" }), "2026-03-09T14:00:00+01:00");
    assert.equal(read("0800", now, { expect: "future" }), "2026-03-11T08:00:00+01:00");
    assert.equal(read("1001", now, { expect: "past" }), "2026-03-10T10:01:00+01:00");
  });

  test("keeps the mission in order in the hour that occurs twice, and offers the other reading", () => {
    const [summer, winter] = ["2026-10-25T02:10:00+02:00", "2026-10-25T02:10:00+01:00"];
    const now = "2026-10-25T03:30:00+01:00";
    assert.equal(read("0210", now, { after: "2026-10-25T02:50:00+02:00" }), `${winter} or ${summer}`);
    assert.equal(read("0210", now, { before: "2026-10-25T02:50:00+02:00" }), `${summer} or ${winter}`);
    assert.equal(read("0210", "2026-10-25T02:55:00+02:00"), `${summer} or ${winter}`);
  });

  test("that the clocks skip, or that is no time, gets a message", () => {
    assert.match(read("0230", "2026-03-29T03:10:00+02:00"), /02:30 gibt es am 29\.03\.2026 nicht/);
    for (const text of ["", "9", "2460", "25:00", "abc"])
      assert.match(read(text, "2026-03-10T10:00:00Z"), /Uhrzeit/);
  });

  test("reads back every time that is printed around both changes of the clocks", () => {
    for (const night of ["2026-03-28T20:00:00Z", "2026-10-24T20:00:00Z"]) {
      for (let minutes = 0; minutes < 600; minutes += 7) {
        const at = Date.parse(night) + minutes * MINUTE;
        const printed = formatTime(at, zone, at).slice(0, 5);
        assert.equal(read(printed, toInstant(at + 10 * MINUTE, zone)).split(" ")[0], toInstant(at, zone));
      }
    }
  });

  test("is shown in the service's zone, with its date when that is not today", () => {
    const today = "2026-03-11T00:10:00+01:00";
    assert.equal(formatTime("2026-03-10T23:05:00Z", zone, today), "00:05");
    assert.equal(formatTime("2026-03-10T22:55:00Z", zone, today), "10.03. 23:55");
    assert.equal(formatTime("2026-10-25T00:30:00Z", zone, "2026-10-25T08:00:00Z"), "02:30 (Sommerzeit)");
    assert.equal(formatTime("no time", zone, today), "–");
  });
});

describe("a typed number", () => {
  test("is the same with a comma or a point", () => {
    for (const text of ["0,5", "0.5", ",5", " 00,50 "])
      assert.deepEqual(readNumber(text), { kind: "number", value: "0.5" });
    assert.deepEqual(readNumber("2,0"), { kind: "number", value: "2" });
  });

  test("is never guessed where a mark may group thousands", () => {
    for (const text of ["5.000", "5,000"])
      assert.deepEqual(readNumber(text), { kind: "ambiguous", asDecimal: "5", asThousands: "5000" });
    assert.deepEqual(readNumber("0.125"), { kind: "number", value: "0.125" });
  });

  test("reads back as it is printed", () => {
    for (let thousandths = 0; thousandths < 6_000_000; thousandths += 137) {
      const value = String(thousandths / 1000);
      assert.deepEqual(readNumber(formatNumber(value)), { kind: "number", value });
    }
  });

  test("is refused when it is none", () => {
    for (const text of ["", ",", "-1", "1e3", "1,2,3", "5 mg"])
      assert.equal(readNumber(text).kind, "invalid");
  });
});

test("a date of birth is read in the usual spellings, and an impossible one is refused", () => {
  const today = "2026-03-10";
  for (const text of ["17.04.1961", "17,4,61", "17041961", "170461", "1961-04-17"]) {
    assert.deepEqual(readBirthDate(text, today), { ok: true, date: "1961-04-17" });
  }
  assert.deepEqual(readBirthDate("010226", today), { ok: true, date: "2026-02-01" });
  for (const text of ["30.02.1961", "01.13.1961", "11.03.2026", "17.04.1061", "1704"])
    assert.equal(readBirthDate(text, today).ok, false);
});

test("an estimated age is read in years or months, and reads back as it is shown", () => {
  const ages = {
    "70": "070:00",
    "0,5": "000:06",
    "8 Monate": "000:08",
    "18m": "001:06",
    "1 J 3 M": "001:03",
  };
  for (const [text, value] of Object.entries(ages)) {
    assert.deepEqual(AGE.read(text), { value });
    assert.deepEqual(AGE.read(AGE.show(value)), { value });
  }
  assert.ok("message" in AGE.read("alt"));
});
