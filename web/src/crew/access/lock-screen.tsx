import { useState } from "preact/hooks";
import { messageOf } from "../../api/index.ts";
import { gate, type Person } from "../../device/index.ts";
import { Banner, Button, Card, IconButton, ListRow, TextField, useAction } from "../../ui/index.ts";
import { PlainScreen } from "./plain-screen.tsx";
import { SyncBadge } from "./sync-indicator.tsx";

const SEARCH_FROM_PEOPLE = 10;
const LONGEST_PIN = 12;

export function LockScreen() {
  const { vehicle = "", holders = [], demo = false } = gate.keyring.value ?? {};
  const [chosen, choose] = useState<string>();
  const person = holders.length === 1 ? holders[0] : holders.find(({ id }) => id === chosen);
  const sync = gate.device.value?.sync.value;
  const waiting = gate.unsentAtRest.value;
  return (
    <PlainScreen title={`${vehicle} entsperren`} status={sync && <SyncBadge sync={sync} />}>
      {!sync && waiting > 0 && (
        <Banner tone="warning" icon="upload" title={`${waiting} nicht gesendet`}>
          Alles ist gespeichert. Es wird gesendet, sobald jemand entsperrt.
        </Banner>
      )}
      {holders.length === 0 ? (
        <Banner tone="warning" title="Noch hat niemand auf dieser Wache eine PIN.">
          Sobald die Verwaltung eine vergeben hat, steht der Name hier.
        </Banner>
      ) : person ? (
        <PinEntry
          key={person.id}
          person={person}
          onBack={holders.length > 1 ? () => choose(undefined) : undefined}
        />
      ) : (
        <People holders={holders} onChoose={choose} />
      )}
      {demo && <p class="muted small">Dies ist eine Demo. Die PIN steht bei ihren Links.</p>}
    </PlainScreen>
  );
}

function People({ holders, onChoose }: { holders: readonly Person[]; onChoose: (id: string) => void }) {
  const [search, setSearch] = useState("");
  const matches = ({ name }: Person) => name.toLowerCase().includes(search.trim().toLowerCase());
  const shown = holders.filter(matches).sort((a, b) => a.name.localeCompare(b.name, "de"));
  return (
    <Card title="Wer dokumentiert?" icon="people">
      {holders.length >= SEARCH_FROM_PEOPLE && (
        <TextField label="Name suchen" type="search" value={search} onInput={setSearch} />
      )}
      <ul class="list">
        {shown.map(({ id, name }) => (
          <ListRow key={id} icon="person" title={name} onClick={() => onChoose(id)} />
        ))}
      </ul>
      {shown.length === 0 && <p class="muted">Niemand mit diesem Namen hat eine PIN.</p>}
    </Card>
  );
}

function PinEntry({ person, onBack }: { person: Person; onBack?: () => void }) {
  const [pin, setPin] = useState("");
  const [error, setError] = useState<string>();
  const type = (next: (pin: string) => string) => {
    setPin((present) => next(present).replace(/\D/g, "").slice(0, LONGEST_PIN));
    setError(undefined);
  };
  const unlock = async () => {
    if (pin === "") return;
    try {
      await gate.unlock(person.id, pin);
    } catch (failure) {
      setPin("");
      setError(messageOf(failure));
    }
  };
  const { run } = useAction(unlock);
  const key = (digit: string) => (
    <Button key={digit} onClick={() => type((present) => present + digit)}>
      {digit}
    </Button>
  );
  return (
    <Card
      title={person.name}
      icon="person"
      action={
        onBack && (
          <Button variant="quiet" onClick={onBack}>
            Andere Person
          </Button>
        )
      }
    >
      <TextField
        label="PIN"
        type="password"
        inputMode="none"
        autofocus
        value={pin}
        error={error}
        onInput={(text) => type(() => text)}
        onEnter={run}
      />
      <div class="pin-keys" data-repeatable>
        {[..."123456789"].map(key)}
        <IconButton
          icon="backspace"
          label="Letzte Ziffer löschen"
          onClick={() => type((present) => present.slice(0, -1))}
        />
        {key("0")}
        <IconButton icon="check" variant="primary" label="Entsperren" onClick={unlock} />
      </div>
    </Card>
  );
}
