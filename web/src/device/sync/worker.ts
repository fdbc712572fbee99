// Automerge runs here, so that neither a start nor a tap ever waits for it.

import wasmUrl from "@automerge/automerge/automerge.wasm?url";
import { initializeWasm } from "@automerge/automerge/slim";
import { Database } from "../storage/database.ts";
import type { Order } from "./messages.ts";
import { Replicas } from "./replicas.ts";

let loading: Promise<void> | undefined;
let replicas: Replicas | undefined;

function engine(): Promise<void> {
  return (loading ??= initializeWasm(wasmUrl).catch((error: unknown) => {
    // On a first visit the network can go before the file is cached.
    loading = undefined;
    throw error;
  }));
}

addEventListener("message", ({ data: order }: MessageEvent<Order>) => {
  if (order.type === "start") {
    replicas = new Replicas(new Database(order.database), order.key, engine, (report) => postMessage(report));
  } else if (order.type === "plan") {
    replicas?.plan(order.documents, order.admitted);
    replicas?.socket.use(order.token);
  } else replicas?.wake();
});
