import { signal } from "@preact/signals";
import { IconButton } from "./button.tsx";

export type Theme = "day" | "night";

const STORAGE_KEY = "rendezvous-theme";
const systemIsDark = () => matchMedia("(prefers-color-scheme: dark)");
const systemTheme = (): Theme => (systemIsDark().matches ? "night" : "day");

/** The theme on screen: the system's, unless someone chose the other. */
export const theme = signal<Theme>("day");

function show(chosen: string | null): void {
  theme.value = chosen === "day" || chosen === "night" ? chosen : systemTheme();
  document.documentElement.dataset["theme"] = theme.value;
}

export function followTheme(): void {
  const refresh = () => show(localStorage.getItem(STORAGE_KEY));
  systemIsDark().addEventListener("change", refresh);
  addEventListener("storage", refresh);
  refresh();
}

export function toggleTheme(): void {
  const next = theme.value === "day" ? "night" : "day";
  show(next);
  if (next === systemTheme()) localStorage.removeItem(STORAGE_KEY);
  else localStorage.setItem(STORAGE_KEY, next);
}

export function ThemeSwitch() {
  const night = theme.value === "night";
  return (
    <IconButton
      icon={night ? "sun" : "moon"}
      label={night ? "Tagansicht" : "Nachtansicht"}
      onClick={toggleTheme}
    />
  );
}
