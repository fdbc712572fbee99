import { useEffect, useState } from "preact/hooks";
import { AccountMenu, api, timeZone, useLoaded, usePolling } from "../account/index.ts";
import { messageOf } from "../api/index.ts";
import type { Arrival } from "../generated/Arrival.ts";
import type { HospitalBoard } from "../generated/HospitalBoard.ts";
import { formatClock, millis, useNow } from "../time/index.ts";
import { AppBar, Banner, EmptyState, Loading } from "../ui/index.ts";
import { type Acts, ArrivalCard, ClosedArrivals } from "./arrival-card.tsx";
import { Chime } from "./chime.tsx";
import "./hospital.css";
import { ProtocolView } from "./protocol-view.tsx";

const REFRESH_MS = 3000;
/** Also catches a server that hangs instead of failing. */
const STALE_MS = 20_000;

async function loadBoard() {
  const board = await api.get<HospitalBoard>("/hospital/board");
  // Countdowns run on the server's clock: nobody checks that of a screen on the wall.
  return { ...board, lead: millis(board.now) - Date.now() };
}

export function Board() {
  const { data: board, error, reload } = useLoaded(loadBoard);
  const [printing, setPrinting] = useState<string>();
  usePolling(reload, REFRESH_MS);
  const now = useNow(1000) + (board?.lead ?? 0);
  const arrivals = board?.arrivals ?? [];
  const unacknowledged = arrivals.filter(
    ({ state, acknowledged_at }) => state === "expected" && !acknowledged_at,
  ).length;
  useEffect(() => {
    document.title = `${unacknowledged > 0 ? `(${unacknowledged}) ` : ""}Voranmeldungen · Rendezvous`;
  }, [unacknowledged]);

  const stale = error !== undefined || (board !== undefined && now - millis(board.now) > STALE_MS);
  const acts = { now, onChange: reload, onPrint: ({ id }: Arrival) => setPrinting(id) };
  return (
    <>
      <AppBar title={board?.hospital ?? "Klinik"}>
        <Chime unacknowledged={unacknowledged} />
        <AccountMenu />
      </AppBar>
      <main class="page board">
        {stale && (
          <div class="no-print">
            <Banner
              tone="danger"
              icon="offline"
              title="Keine Verbindung: Neue Voranmeldungen erscheinen nicht"
            >
              {board && `Stand ${formatClock(board.now, timeZone())}. `}
              {error !== undefined && messageOf(error)}
            </Banner>
          </div>
        )}
        {printing !== undefined ? (
          <ProtocolView
            arrival={printing}
            unacknowledged={unacknowledged}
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
