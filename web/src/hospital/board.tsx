import { useLayoutEffect, useState } from "preact/hooks";
import { AccountMenu, timeZone } from "../account/index.ts";
import { messageOf } from "../api/index.ts";
import type { Arrival } from "../generated/Arrival.ts";
import { formatClock, formatTime } from "../time/index.ts";
import { AppBar, Banner, Button, Chip, EmptyState, Loading } from "../ui/index.ts";
import { type Acts, ArrivalCard, ClosedArrivals, Overview } from "./arrival-card.tsx";
import { useChime } from "./chime.ts";
import "./hospital.css";
import { useLiveBoard } from "./live-board.ts";
import { ProtocolView } from "./protocol-view.tsx";

export function Board() {
  const { board, now, confirmedAt, error, silent, reload } = useLiveBoard();
  const [printing, setPrinting] = useState<string>();
  const arrivals = board?.arrivals ?? [];
  const unacknowledged = arrivals
    .filter(({ state, acknowledged_at }) => state === "expected" && !acknowledged_at)
    .map(({ id }) => id);
  const chime = useChime(unacknowledged, silent);
  const stale = error !== undefined || silent;
  // Of a hidden tab, nothing else can be seen.
  const title = [
    unacknowledged.length > 0 && `(${unacknowledged.length}) `,
    stale && "KEINE VERBINDUNG · ",
    !chime.isOn && "Ton aus · ",
    "Voranmeldungen · Rendezvous",
  ]
    .filter(Boolean)
    .join("");
  useLayoutEffect(() => void (document.title = title), [title]);

  const acts = { now, onChange: reload, onPrint: ({ id }: Arrival) => setPrinting(id) };
  return (
    <>
      <AppBar title={board?.hospital ?? "Klinik"}>
        <Chip selected={chime.isOn} icon="alarm" onClick={chime.toggle}>
          Signalton
        </Chip>
        <AccountMenu />
      </AppBar>
      <main class={`page board${stale ? " stale" : ""}`}>
        {(stale || !chime.isOn) && (
          <div class="board-warnings no-print">
            {stale && (
              <Banner
                tone="danger"
                icon="offline"
                title="Keine Verbindung: Neue Voranmeldungen erscheinen nicht"
              >
                {board &&
                  `Alle Angaben sind veraltet. Stand ${formatTime(confirmedAt, timeZone(), now)} Uhr. `}
                {error !== undefined && messageOf(error)}
              </Banner>
            )}
            {!chime.isOn && (
              <Banner
                tone="warning"
                icon="alarm"
                title="Der Ton ist aus: Neue Voranmeldungen sind nicht zu hören"
                action={<Button onClick={chime.toggle}>Ton einschalten</Button>}
              />
            )}
          </div>
        )}
        {printing !== undefined ? (
          <ProtocolView
            arrival={printing}
            unacknowledged={unacknowledged.length}
            onClose={() => setPrinting(undefined)}
          />
        ) : (
          <>
            <div class="row spread">
              <h1>Voranmeldungen</h1>
              <span class="board-clock">{formatClock(now, timeZone())}</span>
            </div>
            {board ? <Arrivals arrivals={arrivals} stale={stale} {...acts} /> : !stale && <Loading />}
          </>
        )}
      </main>
    </>
  );
}

function Arrivals({ arrivals, stale, ...acts }: Acts & { arrivals: Arrival[]; stale: boolean }) {
  const expected = arrivals.filter(({ state }) => state === "expected");
  return (
    <>
      <ClosedArrivals arrivals={arrivals} state="withdrawn" {...acts} />
      {expected.length > 1 && <Overview arrivals={expected} now={acts.now} />}
      {expected.map((arrival) => (
        <ArrivalCard key={arrival.id} arrival={arrival} {...acts} />
      ))}
      {expected.length === 0 && !stale && (
        <EmptyState icon="hospital" title="Kein Patient angemeldet">
          Voranmeldungen erscheinen hier von selbst.
        </EmptyState>
      )}
      <ClosedArrivals arrivals={arrivals} state="arrived" {...acts} />
    </>
  );
}
