/** For what follows from something that never changes: it is worked out once, and goes when that goes. */
export function memoized<Source extends object, T>(derive: (source: Source) => T): (source: Source) => T {
  const derived = new WeakMap<Source, T>();
  return (source) => {
    const known = derived.get(source);
    if (known !== undefined) return known;
    const result = derive(source);
    derived.set(source, result);
    return result;
  };
}
