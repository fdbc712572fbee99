import { useLayoutEffect, useRef, useState } from "preact/hooks";

const REPEAT_MS = 30_000;
const WANTED_KEY = "rendezvous-board-sound";
/** Pitches in hertz. */
const ANNOUNCEMENT = [660, 880, 660];
const LOST_SERVER = [440, 330, 220];

function sound(audio: AudioContext, pitches: readonly number[]): void {
  for (const [index, pitch] of pitches.entries()) {
    const start = audio.currentTime + index * 0.3;
    const volume = new GainNode(audio);
    volume.gain.setValueAtTime(0.3, start).exponentialRampToValueAtTime(0.001, start + 0.28);
    const tone = new OscillatorNode(audio, { frequency: pitch });
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.3);
  }
}

/**
 * Sounds for each new announcement, again while one is unacknowledged, and once when the server falls silent.
 * It has no timer of its own, and relies on being rendered every second.
 */
export function useChime(unacknowledged: readonly string[], silent: boolean) {
  const [audio, setAudio] = useState(() =>
    localStorage.getItem(WANTED_KEY) ? new AudioContext() : undefined,
  );
  const [, render] = useState(0);
  useLayoutEffect(() => {
    if (!audio) return;
    const stop = new AbortController();
    audio.addEventListener("statechange", () => render((count) => count + 1), stop);
    // After a load, browsers hold sound back until the first click.
    addEventListener("click", () => void (audio.state !== "closed" && audio.resume()), stop);
    return () => {
      stop.abort();
      void audio.close();
    };
  }, [audio]);

  const isOn = audio?.state === "running";
  const last = useRef({ at: 0, unacknowledged: [] as readonly string[], silent: false }).current;
  useLayoutEffect(() => {
    if (!isOn) return;
    const isNews = unacknowledged.some((id) => !last.unacknowledged.includes(id));
    if (isNews || (unacknowledged.length > 0 && Math.abs(Date.now() - last.at) >= REPEAT_MS)) {
      sound(audio, ANNOUNCEMENT);
      last.at = Date.now();
    } else if (silent && !last.silent) sound(audio, LOST_SERVER);
    Object.assign(last, { unacknowledged, silent });
  });

  const toggle = () => {
    if (isOn) localStorage.removeItem(WANTED_KEY);
    else localStorage.setItem(WANTED_KEY, "on");
    last.at = 0;
    setAudio(isOn ? undefined : new AudioContext());
  };
  return { isOn, toggle };
}
