import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";

type Condition = "up" | "cut" | "hanging" | "bad-gateway";

const BAD_GATEWAY =
  "HTTP/1.1 502 Bad Gateway\r\nContent-Type: text/html\r\nContent-Length: 20\r\nConnection: close\r\n\r\n<h1>Bad Gateway</h1>";

/**
 * One device's way to the server. A browser's own offline switch misses service workers and open
 * sockets, and cannot hang.
 */
export class Network {
  #condition: Condition = "up";
  readonly #sockets = new Set<Socket>();
  readonly #websockets = new WeakSet<Socket>();
  readonly #listener = createServer((socket) => this.#accept(socket));
  readonly #port: number;
  /** Bytes that have reached the device, headers included. */
  received = 0;

  private constructor(serverUrl: string) {
    this.#port = Number(new URL(serverUrl).port);
  }

  static async to(serverUrl: string): Promise<Network> {
    const network = new Network(serverUrl);
    await once(network.#listener.listen(0, "127.0.0.1"), "listening");
    return network;
  }

  get url(): string {
    return `http://127.0.0.1:${(this.#listener.address() as AddressInfo).port}`;
  }

  /** Flight mode: connections break, and new ones fail at once. */
  cut() {
    this.#condition = "cut";
    this.#breakAll();
  }

  /** Connections stay open, and nothing passes any more. */
  hang() {
    this.#condition = "hanging";
    for (const socket of this.#sockets) socket.unpipe().resume();
  }

  /** A proxy without its server. */
  badGateway() {
    this.#condition = "bad-gateway";
    this.#breakAll();
  }

  /** New connections work again. With `silently`, websockets that hang stay open and dead, as after a screen lock. */
  restore({ silently = false } = {}) {
    const hanging = this.#condition === "hanging" ? [...this.#sockets] : [];
    for (const socket of hanging) if (!silently || !this.#websockets.has(socket)) socket.destroy();
    this.#condition = "up";
  }

  async close() {
    this.cut();
    await once(this.#listener.close(), "close");
  }

  #breakAll() {
    for (const socket of this.#sockets) socket.destroy();
  }

  #track(socket: Socket): Socket {
    this.#sockets.add(socket);
    socket.on("close", () => this.#sockets.delete(socket));
    // A reset is one of the things that a network does.
    socket.on("error", () => socket.destroy());
    return socket.setNoDelay();
  }

  #accept(device: Socket) {
    this.#track(device);
    if (this.#condition === "cut") device.destroy();
    else if (this.#condition === "hanging") device.resume();
    else if (this.#condition === "bad-gateway") device.once("data", () => device.end(BAD_GATEWAY));
    else {
      const server = this.#track(connect(this.#port, "127.0.0.1"));
      device.pipe(server).pipe(device);
      device.once("data", (head) => head.includes("GET /sync?") && this.#websockets.add(device).add(server));
      server.on("data", (bytes) => (this.received += bytes.length));
      device.on("close", () => server.destroy());
      server.on("close", () => this.#condition === "hanging" || device.end());
    }
  }
}
