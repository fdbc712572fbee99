/** What the page tells its sync worker. Entries never travel this way: both sides read them from disk. */
export type Order =
  | { type: "start"; database: string; key: CryptoKey }
  /** The worker makes changes for all `documents`. It syncs those that are `admitted`, if it has a token. */
  | { type: "plan"; token: string | undefined; documents: string[]; admitted: string[] }
  /** The screen came on or the network is back: don't wait for a retry, and don't trust the socket. */
  | { type: "wake" };

export type Report =
  | { type: "connected" | "disconnected" | "unauthorized" }
  /** Whether, on this connection, the device has all that the server has of the document. */
  | { type: "caught-up"; document: string; caughtUp: boolean }
  /** Something other than entries has changed: in that document's record, or else for the device. */
  | { type: "notice"; document?: string }
  | { type: "unavailable"; document: string }
  /** An error code of the server, `storage` or `engine`. No code: the trouble is over. */
  | { type: "trouble"; document?: string; code?: string };
