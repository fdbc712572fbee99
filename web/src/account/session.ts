import { signal } from "@preact/signals";
import { Api, type RequestOptions } from "../api/index.ts";
import type { CurrentAccount } from "../generated/CurrentAccount.ts";
import type { Installation } from "../generated/Installation.ts";
import type { IssuedToken } from "../generated/IssuedToken.ts";
import type { Role } from "../generated/Role.ts";

export const ROLE_LABELS: Record<Role, string> = {
  admin: "Administration",
  office: "Verwaltung",
  dispatch: "Leitstelle",
  hospital: "Klinik",
};

// One session per page, so that one browser can be the office in one tab and the hospital in another.
const STORAGE_KEY = `rendezvous-session:${location.pathname.split("/")[1]}`;

export const installation = signal<Installation | null>(null);
export const account = signal<CurrentAccount | null>(null);
/** The server ended the session, as opposed to the user. */
export const expired = signal(false);

export function timeZone(): string {
  return installation.value?.time_zone ?? "Europe/Berlin";
}

class AccountApi extends Api {
  upload<T>(path: string, file: Blob, query?: RequestOptions["query"]): Promise<T> {
    return this.request("POST", path, { body: file, query });
  }
}

/** The server's routes, called as whoever is signed in. */
export const api = new AccountApi({
  token: () => localStorage.getItem(STORAGE_KEY),
  onUnauthorized: () => {
    expired.value = true;
    forgetSession();
  },
});

const anonymous = new Api();

function forgetSession(): void {
  localStorage.removeItem(STORAGE_KEY);
  account.value = null;
}

/** Takes the secret out of a link such as `#token=…&to=/quality`, so that it stays out of the history. */
export function takeFromLink(name: string): string | null {
  const link = new URLSearchParams(location.hash.slice(1));
  const secret = link.get(name);
  if (secret === null) return null;
  history.replaceState(
    null,
    "",
    location.pathname + location.search + (link.has("to") ? `#${link.get("to")}` : ""),
  );
  dispatchEvent(new HashChangeEvent("hashchange"));
  return secret;
}

export async function refreshAccount(): Promise<void> {
  account.value = await api.get<CurrentAccount>("/sessions/current");
}

/** Finds out who is signed in, from a link or from an earlier visit. */
export async function resumeSession(): Promise<void> {
  const linked = takeFromLink("token");
  if (linked) localStorage.setItem(STORAGE_KEY, linked);
  installation.value = await anonymous.get<Installation>("/installation");
  if (localStorage.getItem(STORAGE_KEY) === null) {
    account.value = null;
    return;
  }
  try {
    await refreshAccount();
  } catch (error) {
    if (localStorage.getItem(STORAGE_KEY) !== null) throw error;
  }
}

/** Calls back when a link brings another token, or another tab signs in or out. */
export function onSessionChange(listener: () => void): () => void {
  const stop = new AbortController();
  addEventListener("hashchange", () => location.hash.startsWith("#token=") && listener(), stop);
  addEventListener("storage", (event) => event.key === STORAGE_KEY && listener(), stop);
  return () => stop.abort();
}

async function adopt({ token }: IssuedToken): Promise<void> {
  localStorage.setItem(STORAGE_KEY, token);
  expired.value = false;
  await resumeSession();
}

export async function signIn(login: string, password: string, totp?: string): Promise<void> {
  await adopt(await anonymous.post("/sessions", { login, password, totp }));
}

export async function setUp(first: {
  code: string;
  login: string;
  name: string;
  password: string;
  profile: string;
}) {
  await adopt(await anonymous.post("/setup", first));
}

export async function chooseProfile(profile: string): Promise<void> {
  await api.put("/installation/profile", { profile });
  installation.value = await anonymous.get<Installation>("/installation");
}

/** The server ends all other sessions of the account. */
export async function changePassword(current: string, chosen: string): Promise<void> {
  await adopt(await api.put("/account/password", { current, new: chosen }));
}

/** This browser forgets the session even if the server cannot be told. */
export async function signOut(): Promise<void> {
  try {
    await api.delete("/sessions/current");
  } finally {
    forgetSession();
  }
}
