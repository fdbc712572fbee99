import { useState } from "preact/hooks";
import { Banner, Button, Sheet } from "../../ui/index.ts";
import { AlarmField } from "../../alarm/alarm-field.tsx";
import { alarmValues, factsOfText } from "./alarm-of.ts";
import { deviceCatalogues } from "./catalogues.ts";
import { readAlarm } from "../../alarm/reader/alarm-reader.ts";

interface PasteAlarmProps {
  unit: string;
  /** Starts a record with these values, by path. */
  onStart: (values: Record<string, string>) => unknown;
}

/** Starts a mission from an alarm text or a keyword. */
export function PasteAlarm({ unit, onStart }: PasteAlarmProps) {
  const [text, setText] = useState<string>();
  const catalogues = deviceCatalogues().value;

  const start = async (pasted: string) => {
    const alarm = readAlarm(catalogues, pasted);
    await onStart({
      ...alarmValues(unit, factsOfText(pasted, alarm)),
      ...(alarm?.einsatz_art && { "patient/EinsatzArt": alarm.einsatz_art }),
    });
    setText(undefined);
  };
  return (
    <>
      <Button icon="alarm" large onClick={() => setText("")}>
        Alarmtext einfügen
      </Button>
      {text !== undefined && (
        <Sheet
          title="Einsatz aus Alarm"
          tall
          onClose={() => setText(undefined)}
          footer={
            <Button variant="primary" large wide disabled={text.trim() === ""} onClick={() => start(text)}>
              Einsatz beginnen
            </Button>
          }
        >
          {catalogues.length === 0 && (
            <Banner tone="warning">
              Die Stichwortkataloge kommen mit der nächsten Verbindung auf dieses Gerät.
            </Banner>
          )}
          <AlarmField catalogues={catalogues} value={text} onInput={setText} autofocus />
        </Sheet>
      )}
    </>
  );
}
