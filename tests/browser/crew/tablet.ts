import type { BrowserContext, Locator, Page } from "playwright-core";
import type { RecordContents } from "../../../web/src/generated/RecordContents.ts";
import { CareRecord } from "../../../web/src/record/index.ts";
import { OPEN_DIALOG, type Seat, type SeatOptions, type Stage, untilSynced } from "../harness/index.ts";

type Scope = Page | Locator;
type Counts = { taps: number; digits: number };

export interface TabletOptions extends SeatOptions {
  /** Stops the device's clock at this instant. `at` moves it. */
  clock?: string;
}

/** Counted in the page, so that no tap of a test can go uncounted. Keys of the number pad are typing. */
function countTaps() {
  const counts = { taps: 0, digits: 0 };
  Object.assign(globalThis, { counts });
  addEventListener(
    "click",
    ({ target }) => {
      const key = target instanceof Element ? target.closest(".keypad button")?.textContent : undefined;
      counts[/^[\d,]$/.test(key ?? "") ? "digits" : "taps"]++;
    },
    true,
  );
}

/** The crew app, worked as a crew works it: by what the controls say. */
export class Tablet {
  readonly seat: Seat;
  readonly page: Page;
  readonly #stage: Stage;

  private constructor(stage: Stage, seat: Seat) {
    this.#stage = stage;
    this.seat = seat;
    this.page = seat.page;
  }

  static async of(stage: Stage, unit: string, { clock, ...options }: TabletOptions = {}): Promise<Tablet> {
    const prepare = async (context: BrowserContext) => {
      await context.addInitScript(countTaps);
      if (clock) await context.clock.setFixedTime(clock);
      await options.prepare?.(context);
    };
    return new Tablet(stage, await stage.crew(unit, { ...options, prepare }));
  }

  counts(): Promise<Counts> {
    return this.page.evaluate(() => (globalThis as unknown as { counts: Counts }).counts);
  }

  at(instant: string): Promise<void> {
    return this.seat.context.clock.setFixedTime(instant);
  }

  /** Without one that is closed, and stays in the page for another frame. */
  get sheets(): Locator {
    return this.page.locator(OPEN_DIALOG);
  }

  get sheet(): Locator {
    return this.sheets.last();
  }

  get main(): Locator {
    return this.page.getByRole("main");
  }

  get recordId(): string {
    return this.page.url().split("/einsatz/")[1]?.split("/")[0] ?? "";
  }

  button(name: string | RegExp, scope: Scope = this.page): Locator {
    return scope.getByRole("button", { name, exact: true });
  }

  /** The control of a MIND field or a finding. */
  field(name: string, scope: Scope = this.main): Locator {
    return scope.locator(`[data-field="${name}"]`);
  }

  async tap(name: string | RegExp, scope: Scope = this.page): Promise<void> {
    await this.button(name, scope).click();
  }

  async choose(field: string, answer: string | RegExp, scope: Scope = this.main): Promise<void> {
    await this.tap(answer, this.field(field, scope));
    await this.#drawn();
  }

  /** The app holds a saved entry's frame back for up to 60 ms, and with it the sync state. */
  async #drawn(): Promise<void> {
    await this.page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 100)));
    await this.page.evaluate(() => new Promise((resolve) => setTimeout(resolve)));
  }

  async step(label: string): Promise<void> {
    const link = this.page.getByRole("navigation", { name: "Schritte" }).getByRole("link", { name: label });
    await link.click();
    await link.and(this.page.locator("[aria-current]")).waitFor();
  }

  async quick(label: string): Promise<void> {
    await this.tap(label, this.page.getByRole("navigation", { name: "Schnelleingabe" }));
  }

  /** The quick bar's button for the next status time. */
  status(label: string): Locator {
    return this.button(
      new RegExp(`^\\d\\d:\\d\\d ${label}$`),
      this.page.getByRole("navigation", { name: "Schnelleingabe" }),
    );
  }

  /** Taps into a text field, and types each text followed by the keyboard's "next". */
  async type(label: string, ...texts: string[]): Promise<void> {
    await this.page.getByLabel(label, { exact: true }).click();
    for (const text of texts) {
      await this.page.keyboard.insertText(text);
      await this.page.keyboard.press("Enter");
    }
  }

  /** Presses keys of the number pad. Spaces are for the reader. */
  async keys(digits: string): Promise<void> {
    const pad = this.sheet.locator(".keypad");
    for (const key of digits.replaceAll(" ", "")) await pad.getByText(key, { exact: true }).click();
  }

  /** Saves the open sheet, and waits until the app says that it is on disk. */
  async save(button: string | RegExp = "Speichern", scope: Scope = this.sheet): Promise<void> {
    await this.tap(button, scope);
    await this.button("Rückgängig").waitFor();
  }

  async start(): Promise<this> {
    await this.tap("Neuer Einsatz");
    await this.page.getByRole("navigation", { name: "Schritte" }).waitFor();
    return this;
  }

  async showCode(): Promise<string> {
    await this.page.getByRole("link", { name: "Code für die zweite Besatzung" }).click();
    return this.page.locator(".join-code code").innerText();
  }

  async join(code: string): Promise<void> {
    await this.tap("Einsatz beitreten");
    await this.type("Einsatzcode", code);
    await this.page.getByRole("navigation", { name: "Schritte" }).waitFor();
  }

  /** Opens a record that is on the unit's list, without a tap. */
  async open(id: string, step: string): Promise<this> {
    await this.page.evaluate((hash) => (location.hash = hash), `#/einsatz/${id}/${step}`);
    await this.page.getByRole("navigation", { name: "Schritte" }).waitFor();
    return this;
  }

  async drug(name: string, dose: string, unit: string): Promise<void> {
    await this.quick("Medikament");
    await this.button(name, this.sheet).first().click();
    await this.keys(dose);
    await this.tap(unit, this.sheet);
    await this.tap("i.v.", this.sheet);
  }

  async diagnose(query: string, label: string): Promise<void> {
    await this.type("Diagnose suchen", query);
    await this.tap(new RegExp(`^${label}`), this.page.getByRole("list", { name: "Treffer" }));
  }

  async sign(): Promise<void> {
    await this.tap("Unterschreiben");
    await this.page.locator('[data-signature="waiting"], [data-signature="confirmed"]').waitFor();
  }

  /** The record's current values as the server has them, once this device has sent everything. */
  async stored(): Promise<Map<string, unknown>> {
    await this.#drawn();
    await untilSynced(this.page);
    const path = `/records/${this.recordId}/entries`;
    const record = CareRecord.from(
      (await this.#stage.server.call<RecordContents>("office", "GET", path)).entries,
    );
    return new Map(
      record
        .paths()
        .flatMap((name) => (record.value(name) === undefined ? [] : [[name, record.value(name)]])),
    );
  }

  async storedEvents(): Promise<Record<string, unknown>[]> {
    const events = [...(await this.stored())].filter(([path]) => path.startsWith("event/"));
    return events.map(([, event]) => event as Record<string, unknown>);
  }
}
