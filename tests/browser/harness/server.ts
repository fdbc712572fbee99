import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

export const REPOSITORY = join(import.meta.dirname, "../../..");
export const BINARY = process.env.RENDEZVOUS_BIN ?? join(REPOSITORY, "target/debug/rendezvous");

export interface UnitAccess {
  token: string;
  staff: string;
  pin: string;
}

export interface Access {
  units: Record<string, UnitAccess>;
  office: string;
  dispatch: string;
  hospital: string;
}

export interface ServerOptions {
  /** `demo` unless set. A `serve` store has no `access`. */
  command?: "demo" | "serve";
  args?: string[];
  /** A web build to serve instead of the embedded one. Defaults to $RENDEZVOUS_WEB_ROOT. */
  webRoot?: string;
}

/** The real server on a loopback port, with a store of its own. */
export class Server {
  url = "http://127.0.0.1:0";
  /** All that the server has printed. */
  log = "";
  readonly folder: string;
  readonly #options: ServerOptions;
  #process: ChildProcess | undefined;
  #access: Access | undefined;

  private constructor(folder: string, options: ServerOptions) {
    this.folder = folder;
    this.#options = options;
  }

  static async start(options: ServerOptions = {}): Promise<Server> {
    if (!existsSync(BINARY))
      throw new Error(`${BINARY} is missing: run "cargo build", or set RENDEZVOUS_BIN.`);
    const server = new Server(await mkdtemp(join(tmpdir(), "rendezvous-browser-")), options);
    await server.resume();
    return server;
  }

  get data(): string {
    return join(this.folder, "data");
  }

  get access(): Access {
    if (!this.#access) throw new Error("Only a demo has access.json.");
    return this.#access;
  }

  unit(id: string): UnitAccess {
    const unit = this.access.units[id];
    if (!unit) throw new Error(`The demo has no unit ${id}.`);
    return unit;
  }

  /** Starts the process, after `stop` on the same port and store. */
  async resume() {
    const { command = "demo", args = [], webRoot = process.env.RENDEZVOUS_WEB_ROOT } = this.#options;
    const listen = ["--data", this.data, "--listen", new URL(this.url).host];
    const child = spawn(BINARY, [command, ...listen, ...(webRoot ? ["--web-root", webRoot] : []), ...args]);
    const kill = () => child.kill("SIGKILL");
    process.once("exit", kill);
    child.once("exit", () => process.off("exit", kill));
    this.#process = child;
    this.url = await new Promise<string>((resolve, reject) => {
      child.once("error", reject);
      child.once("close", (code) => reject(new Error(`The server exited with ${code}:\n${this.log}`)));
      for (const input of [child.stdout, child.stderr]) {
        createInterface({ input }).on("line", (line) => {
          this.log += `${line}\n`;
          const url = /Listening on (http:\/\/[\d.]+:\d+)/.exec(line)?.[1];
          if (url) resolve(url);
        });
      }
    });
    if (command === "demo") this.#access = JSON.parse(await readFile(join(this.data, "access.json"), "utf8"));
  }

  async stop(signal: NodeJS.Signals = "SIGKILL") {
    const child = this.#process;
    if (!child || child.exitCode !== null || child.signalCode !== null) return;
    child.kill(signal);
    await once(child, "exit");
  }

  async close() {
    await this.stop();
    await rm(this.folder, { recursive: true, force: true });
  }

  /** Calls a route below /api/v1. `who` is a unit, "office", "dispatch", "hospital" or a token. */
  fetch(who: string, method: string, path: string, body?: unknown): Promise<Response> {
    const { units = {}, ...roles } = this.#access ?? {};
    const token = units[who]?.token ?? (roles as Record<string, string>)[who] ?? who;
    return fetch(`${this.url}/api/v1${path}`, {
      method,
      headers: {
        Authorization: `Bearer ${token}`,
        ...(body === undefined ? {} : { "Content-Type": "application/json" }),
      },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
  }

  /** Like `fetch`, but gives the parsed answer and throws on an error. */
  async call<T = void>(who: string, method: string, path: string, body?: unknown): Promise<T> {
    const response = await this.fetch(who, method, path, body);
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${text}`);
    return (text === "" ? undefined : JSON.parse(text)) as T;
  }
}
