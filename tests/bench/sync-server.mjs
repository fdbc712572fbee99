// @automerge/automerge-repo-sync-server as it is shipped, but on loopback only and patient with its clients.
import { Server as Listener } from "node:net";
import { WebSocket } from "ws";

// Under load it could drop sockets whose pongs it reads too late.
Object.defineProperty(WebSocket.prototype, "isAlive", { get: () => true, set() {} });

const listen = Listener.prototype.listen;
Listener.prototype.listen = function (_port, ready) {
  return listen.call(this, 0, "127.0.0.1", () => {
    ready();
    // It ignores for ever a socket that comes before it has read its storage id.
    setTimeout(() => console.log(`Listening on http://127.0.0.1:${this.address().port}`), 1000);
  });
};

await import("./node_modules/@automerge/automerge-repo-sync-server/src/index.js");
