import { signal } from "@preact/signals";

export type Query = Record<string, string | number | null | undefined> | URLSearchParams;

function readLocation() {
  const [path = "", search] = location.hash.replace(/^#\/?/, "").split(/\?(.*)/s);
  return { segments: path.split("/").filter(Boolean).map(decode), query: new URLSearchParams(search) };
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

export const route = signal(readLocation());
addEventListener("hashchange", () => (route.value = readLocation()));

/** Empty values are left out of the query. */
export function href(path: string, query: Query = {}): string {
  const entries = query instanceof URLSearchParams ? [...query] : Object.entries(query);
  const given = entries.filter(([, value]) => value != null && value !== "");
  const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return `#/${path.replace(/^\//, "")}${search && `?${search}`}`;
}

export function navigate(path: string, query?: Query): void {
  location.hash = href(path, query);
}

export function recordHref(id: string): string {
  return href(`records/${id}`);
}
