// @automerge/automerge-repo-sync-server as it is shipped, except that it listens on loopback only.
import { Server as Listener } from "node:net";

const listen = Listener.prototype.listen;
Listener.prototype.listen = function (_port, ready) {
  return listen.call(this, 0, "127.0.0.1", () => {
    ready();
    console.log(`Listening on http://127.0.0.1:${this.address().port}`);
  });
};

await import("./node_modules/@automerge/automerge-repo-sync-server/src/index.js");
