import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import { api } from "../account/index.ts";
import type { BoardVersion } from "../generated/BoardVersion.ts";
import type { HospitalBoard } from "../generated/HospitalBoard.ts";
import { millis } from "../time/index.ts";

/** The version does not follow the clock or master data. */
const RELOAD_MS = 10_000;
/** A request that hangs must not hold up the next for long. */
const VERSION_TIMEOUT_MS = 5000;
/** Also catches a server that hangs instead of failing. */
const SILENT_MS = 15_000;

interface Heard {
  board?: HospitalBoard;
  version?: string;
  /** By this screen's clock: when the board came, and when the server last said that it is current. */
  loadedAt: number;
  confirmedAt: number;
  error?: unknown;
}

export interface LiveBoard {
  board: HospitalBoard | undefined;
  /** On the server's clock, since nobody checks that of a screen on the wall. */
  now: number;
  confirmedAt: number;
  error: unknown;
  /** Nothing has been heard for longer than a hiccup. */
  silent: boolean;
  reload: () => Promise<void>;
}

function follow(tell: (heard: Heard) => void) {
  let heard: Heard = { loadedAt: Date.now(), confirmedAt: Date.now() };
  let looking: Promise<void> | undefined;
  const look = async () => {
    try {
      const { version } = await api.request<BoardVersion>("GET", "/hospital/board/version", {
        timeoutMs: VERSION_TIMEOUT_MS,
      });
      if (version !== heard.version || Math.abs(Date.now() - heard.loadedAt) > RELOAD_MS) {
        const board = await api.get<HospitalBoard>("/hospital/board");
        heard = { ...heard, board, version, loadedAt: Date.now() };
      }
      heard = { ...heard, confirmedAt: Date.now(), error: undefined };
    } catch (error) {
      heard = { ...heard, error };
    }
    looking = undefined;
    tell(heard);
  };
  const lookOnce = () => (looking ??= look());
  return {
    beat() {
      tell({ ...heard });
      void lookOnce();
    },
    /** A look that is under way may have begun before the act whose result is wanted. */
    async reload() {
      await looking;
      await lookOnce();
    },
  };
}

/** Renders again every second, in a hidden tab too. `useEffect` waits for a timer there, so it is not used. */
export function useLiveBoard(): LiveBoard {
  const [heard, setHeard] = useState<Heard>({ loadedAt: Date.now(), confirmedAt: Date.now() });
  const { beat, reload } = useMemo(() => follow(setHeard), []);
  useLayoutEffect(() => {
    const metronome = new Worker(new URL("./metronome.ts", import.meta.url), { type: "module" });
    let fallback: ReturnType<typeof setInterval> | undefined;
    metronome.addEventListener("message", beat);
    // Its script may fail to load, and a slow board is better than one that stands still.
    metronome.addEventListener("error", () => (fallback ??= setInterval(beat, 1000)));
    // Chromium does not freeze a tab that holds a lock. Pages without TLS have no locks.
    let release = () => {};
    const held = new Promise<void>((resolve) => (release = resolve));
    if ("locks" in navigator) void navigator.locks.request("board", { mode: "shared" }, () => held);
    beat();
    return () => {
      metronome.terminate();
      clearInterval(fallback);
      release();
    };
  }, []);

  const { board, loadedAt, confirmedAt, error } = heard;
  const lead = board ? millis(board.now) - loadedAt : 0;
  const silent = Date.now() - confirmedAt > SILENT_MS;
  return { board, now: Date.now() + lead, confirmedAt: confirmedAt + lead, error, silent, reload };
}
