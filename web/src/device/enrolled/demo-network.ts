import { signal } from "@preact/signals";

/** The demo's page shows two tablets in frames, each with a switch for its network. */
export const isSwitchedOff = signal(false);

addEventListener("message", ({ data, origin, source }: MessageEvent<{ network?: unknown } | null>) => {
  const isFromDemoPage = source === parent && parent !== window && origin === location.origin;
  if (isFromDemoPage && typeof data?.network === "boolean") isSwitchedOff.value = !data.network;
});
