/** The demo's access.json, which the server puts into the link that it prints. */
export interface DemoAccess {
  units: Record<string, { token: string; staff: string; pin: string }>;
  office: string;
  dispatch: string;
  hospital: string;
}

const STORAGE_KEY = "rendezvous-demo";

function parse(encoded: string | null): DemoAccess | undefined {
  try {
    const json = atob((encoded ?? "").replaceAll("-", "+").replaceAll("_", "/"));
    const access = JSON.parse(json) as Partial<DemoAccess>;
    return access.units && access.office ? (access as DemoAccess) : undefined;
  } catch {
    return undefined;
  }
}

/** From the link, which then leaves the address bar; else from the last visit. */
export function readAccess(): DemoAccess | undefined {
  const linked = location.hash.slice(1);
  if (parse(linked)) {
    localStorage.setItem(STORAGE_KEY, linked);
    history.replaceState(null, "", location.pathname);
  }
  return parse(localStorage.getItem(STORAGE_KEY));
}

/** Each vehicle gets a device store of its own, so that they can share a browser. */
export function crewLink(access: DemoAccess, unit: string): string {
  return `/?${new URLSearchParams({ device: unit })}#${new URLSearchParams(access.units[unit])}`;
}

export function accountLink(access: DemoAccess, role: "office" | "dispatch" | "hospital"): string {
  return `/${role}/#${new URLSearchParams({ token: access[role] })}`;
}

/** `NEF 1` for `nef-1` */
export function unitLabel(unit: string): string {
  return unit.toUpperCase().replace("-", " ");
}
