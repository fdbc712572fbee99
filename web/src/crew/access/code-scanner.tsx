import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../api/index.ts";
import { Button, TextField, useAction } from "../../ui/index.ts";

interface Props {
  label: string;
  /** Names the button that submits a typed code. */
  action: string;
  initial?: string;
  /** Gets what was typed or scanned. What it throws is shown at the field. */
  onCode: (text: string) => Promise<void> | void;
}

/** A code, from the camera or from the keyboard. */
export function CodeScanner({ label, action, initial = "", onCode }: Props) {
  const [text, setText] = useState(initial);
  const [error, setError] = useState<string>();
  const [isScanning, setScanning] = useState(false);
  const submit = async (given: string) => {
    setScanning(false);
    try {
      await onCode(given);
    } catch (failure) {
      setError(messageOf(failure));
    }
  };
  const { run } = useAction(() => submit(text));
  const onInput = (typed: string) => {
    setText(typed);
    setError(undefined);
  };
  const onNoCamera = () => {
    setScanning(false);
    setError("Die Kamera ist nicht verfügbar oder nicht erlaubt. Bitte den Code eintippen.");
  };
  return (
    <div class="stack scan-or-type">
      {isScanning && <Viewfinder onText={submit} onFailure={onNoCamera} />}
      <Button large icon={isScanning ? "close" : "camera"} onClick={() => setScanning(!isScanning)}>
        {isScanning ? "Kamera schließen" : "QR-Code scannen"}
      </Button>
      <TextField
        label={label}
        value={text}
        error={error}
        onInput={onInput}
        onEnter={run}
        autocapitalize="characters"
        enterKeyHint="go"
        placeholder="XXXX-XXXX-XXXX-XXXX"
      />
      <Button variant="primary" large onClick={() => submit(text)}>
        {action}
      </Button>
    </div>
  );
}

function Viewfinder({ onText, onFailure }: { onText: (text: string) => unknown; onFailure: () => void }) {
  const video = useRef<HTMLVideoElement>(null);
  useEffect(() => {
    const closing = new AbortController();
    import("./camera.ts")
      .then(({ scan }) => (video.current ? scan(video.current, closing.signal) : undefined))
      .then(
        (text) => text !== undefined && onText(text),
        () => closing.signal.aborted || onFailure(),
      );
    return () => closing.abort();
  }, []);
  return <video ref={video} class="viewfinder" aria-label="Kamerabild" muted playsInline />;
}
