import { useEffect, useState } from "preact/hooks";
import { Chip } from "../ui/index.ts";

const REPEAT_MS = 30_000;

function sound(audio: AudioContext): void {
  for (const [index, pitch] of [660, 880, 660].entries()) {
    const start = audio.currentTime + index * 0.3;
    const volume = new GainNode(audio);
    volume.gain.setValueAtTime(0.3, start).exponentialRampToValueAtTime(0.001, start + 0.28);
    const tone = new OscillatorNode(audio, { frequency: pitch });
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.3);
  }
}

/** Sounds for as long as an announcement is unacknowledged. Browsers allow sound only after a click. */
export function Chime({ unacknowledged }: { unacknowledged: number }) {
  const [audio, setAudio] = useState<AudioContext>();
  useEffect(() => {
    if (!audio || unacknowledged === 0) return;
    sound(audio);
    const timer = setInterval(() => sound(audio), REPEAT_MS);
    return () => clearInterval(timer);
  }, [audio, unacknowledged]);
  const toggle = () => {
    setAudio(audio ? undefined : new AudioContext());
    return audio?.close();
  };
  return (
    <Chip selected={audio !== undefined} icon="alarm" onClick={toggle}>
      Signalton
    </Chip>
  );
}
