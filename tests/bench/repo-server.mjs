// automerge-repo with file storage, set up as its documentation does for a sync server.
import { Repo } from "@automerge/automerge-repo";
import { WebSocketServerAdapter } from "@automerge/automerge-repo-network-websocket";
import { NodeFSStorageAdapter } from "@automerge/automerge-repo-storage-nodefs";
import { WebSocketServer } from "ws";

// With the default of 5 s, a peer under load could drop sockets whose pongs it reads too late.
const KEEP_ALIVE_MS = 600_000;

const sockets = new WebSocketServer({ host: "127.0.0.1", port: 0 }, () => {
  // It ignores for ever a socket that comes before it has read its storage id.
  setTimeout(() => console.log(`Listening on http://127.0.0.1:${sockets.address().port}`), 1000);
});

export const repo = new Repo({
  network: [new WebSocketServerAdapter(sockets, KEEP_ALIVE_MS)],
  storage: new NodeFSStorageAdapter(process.env.DATA_DIR),
  peerId: "storage-server",
  sharePolicy: async () => false,
});
