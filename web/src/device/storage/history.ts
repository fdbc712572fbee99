/** An Automerge change, as far as the screens need to know it. */
export interface ChangeNote {
  hash: string;
  deps: string[];
  /** The entries that it adds. */
  ids: string[];
}

/** A document's changes by hash. */
export type History = ReadonlyMap<string, ChangeNote>;

function reach(from: Iterable<string>, next: (hash: string) => Iterable<string>): Set<string> {
  const reached = new Set(from);
  for (const hash of reached) for (const other of next(hash)) reached.add(other);
  return reached;
}

/** The entries in `heads` and their ancestors. Heads of other documents are ignored. */
export function entriesWithin(history: History, heads: Iterable<string>): Set<string> {
  const ids = new Set<string>();
  for (const hash of reach(heads, (child) => history.get(child)?.deps ?? [])) {
    for (const id of history.get(hash)?.ids ?? []) ids.add(id);
  }
  return ids;
}

/** The heads of the largest past that has no entry for which `isUnseen` holds. */
export function headsBefore(history: History, isUnseen: (id: string) => boolean): string[] {
  const changes = [...history.values()];
  const children = new Map<string, string[]>(changes.map(({ hash }) => [hash, []]));
  for (const { hash, deps } of changes) for (const dep of deps) children.get(dep)?.push(hash);
  const unseen = changes.filter(({ ids }) => ids.some(isUnseen)).map(({ hash }) => hash);
  const later = reach(unseen, (hash) => children.get(hash) ?? []);
  return [...children]
    .filter(([hash, next]) => !later.has(hash) && next.every((child) => later.has(child)))
    .map(([hash]) => hash);
}
