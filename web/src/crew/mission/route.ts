import { computed, signal } from "@preact/signals";

const hash = signal(location.hash);

/** What a link has brought along. It is taken out of the address at once, and so out of the history. */
export const invitation = signal<URLSearchParams | undefined>();

/** `#/einsatz/<id>[/<step>]`, or else the list of missions. */
export const route = computed(() => {
  const [, id, step] = /^#\/einsatz\/([^/]+)(?:\/(.*))?$/.exec(hash.value) ?? [];
  return id === undefined ? undefined : { id, step };
});

export const missionHref = (id: string, step?: string) => `#/einsatz/${id}${step ? `/${step}` : ""}`;

export function go(href: string, { replace = false } = {}) {
  if (replace) location.replace(href);
  else location.hash = href;
  hash.value = location.hash;
}

function follow() {
  if (/^#\w+=/.test(location.hash)) {
    const brought = new URLSearchParams(location.hash.slice(1));
    // A link that opens in the running app leaves the crew where it was.
    history.replaceState(null, "", hash.peek().startsWith("#/") ? hash.peek() : "#/");
    invitation.value = brought;
  }
  hash.value = location.hash;
}

addEventListener("hashchange", follow);
follow();
