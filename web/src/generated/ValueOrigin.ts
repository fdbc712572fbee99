
export type ValueOrigin = { "kind": "entry", path: string } | { "kind": "events", events: Array<string> } | { "kind": "derived" } | { "kind": "default" };
