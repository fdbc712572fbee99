import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { type AddressInfo, connect, type Socket } from "node:net";
import { buffer } from "node:stream/consumers";

/**
 * `held`: everything waits, and comes later in any order. `deaf`: requests and frames arrive, and their answers don't.
 * `lossy`: the socket and reading work, and requests that write are lost.
 */
export type Condition = "up" | "cut" | "held" | "deaf" | "lossy";

export interface Watcher {
  /** Just before a request reaches the server. */
  arriving(method: string, path: string, body: string): Promise<void>;
  answered(method: string, path: string, body: string, status: number): void;
}

const TYPES: Record<string, string> = { js: "text/javascript", wasm: "application/wasm" };

/** One tablet's way to the server. The page's own files always load, as they do from the service worker. */
export class Link {
  condition: Condition = "up";
  readonly #files: Map<string, string | Uint8Array>;
  readonly #server: URL;
  readonly #watcher: Watcher;
  readonly #listener = createServer((request, response) => void this.#request(request, response));
  readonly #sockets = new Set<Socket>();
  /** What is held up, in order for each connection. */
  readonly #held = new Map<object, (() => void)[]>();

  constructor(files: Map<string, string | Uint8Array>, serverUrl: string, watcher: Watcher) {
    this.#files = files;
    this.#server = new URL(serverUrl);
    this.#watcher = watcher;
    this.#listener.on("upgrade", (request, socket: Socket) => this.#upgrade(request, socket));
  }

  async listen(): Promise<string> {
    await once(this.#listener.listen(0, "127.0.0.1"), "listening");
    return `http://127.0.0.1:${(this.#listener.address() as AddressInfo).port}`;
  }

  /** Gives how many connections had been held up. */
  change(condition: Condition, random: () => number): number {
    // A socket that has lost frames is broken for good.
    if (condition === "cut" || this.condition === "deaf")
      for (const socket of this.#sockets) socket.destroy();
    this.condition = condition;
    if (condition === "held" || condition === "cut") return 0;
    const waiting = [...this.#held.values()].map((steps) => ({ steps, rank: random() }));
    this.#held.clear();
    for (const { steps } of waiting.sort((a, b) => a.rank - b.rank)) for (const step of steps) step();
    return waiting.length;
  }

  close() {
    for (const socket of this.#sockets) socket.destroy();
    this.#listener.close().closeAllConnections();
  }

  #pass(connection: object, step: () => void) {
    if (this.condition === "held") this.#held.set(connection, [...(this.#held.get(connection) ?? []), step]);
    else step();
  }

  async #request(request: IncomingMessage, response: ServerResponse) {
    const { method = "GET", url = "/", headers } = request;
    const file = this.#files.get(url);
    if (!url.startsWith("/api/"))
      return void response
        .writeHead(file ? 200 : 404, { "Content-Type": TYPES[url.split(".").at(-1) ?? ""] ?? "text/html" })
        .end(file);
    const body = await buffer(request).then(String, () => undefined);
    const isLost = this.condition === "cut" || (this.condition === "lossy" && method !== "GET");
    if (isLost || body === undefined) return void response.destroy();
    const forward = async () => {
      await this.#watcher.arriving(method, url, body);
      const passed = { authorization: headers.authorization ?? "", "content-type": "application/json" };
      const answer = await fetch(new URL(url, this.#server), {
        method,
        headers: passed,
        body: body || undefined,
      });
      this.#watcher.answered(method, url, body, answer.status);
      const text = await answer.text();
      if (this.condition === "deaf" || this.condition === "cut") response.destroy();
      else
        this.#pass(request, () =>
          response
            .writeHead(answer.status, { "Content-Type": answer.headers.get("Content-Type") ?? "" })
            .end(text),
        );
    };
    // A request that was held arrives even if its sender has long given up. A dead server is a proxy's 502.
    this.#pass(request, () => void forward().catch(() => response.writeHead(502).end()));
  }

  #upgrade({ url, rawHeaders }: IncomingMessage, device: Socket) {
    const server = connect(Number(this.#server.port), this.#server.hostname);
    const lines = rawHeaders.map((text, index) => (index % 2 === 0 ? `${text}: ` : `${text}\r\n`));
    server.write(`GET ${url} HTTP/1.1\r\n${lines.join("")}\r\n`);
    for (const [from, to] of [
      [device, server],
      [server, device],
    ]) {
      this.#sockets.add(from.setNoDelay());
      from.on(
        "data",
        (bytes) => (from === server && this.condition === "deaf") || this.#pass(from, () => to.write(bytes)),
      );
      from.on("error", () => from.destroy());
      from.on("close", () => this.#sockets.delete(from) && this.#pass(from, () => to.destroySoon()));
    }
    if (this.condition === "cut") device.destroy();
  }
}
