import { useEffect, useMemo } from "preact/hooks";
import { Await, useLoaded } from "../account/requests.tsx";
import { Api } from "../api/index.ts";
import type { YearProgress } from "../generated/YearProgress.ts";
import { Button, Card } from "../ui/index.ts";
import { accountLink, type DemoAccess } from "./access.ts";

export function InventedYear({ access }: { access: DemoAccess }) {
  const api = useMemo(() => new Api({ token: () => access.office }), [access.office]);
  const progress = useLoaded(() => api.get<YearProgress>("/demo/year"), [api]);
  useEffect(() => {
    if (!progress.data?.running) return;
    const timer = setTimeout(progress.reload, 1000);
    return () => clearTimeout(timer);
  }, [progress.data]);

  const fill = async () => {
    await api.post("/demo/year");
    await progress.reload();
  };
  return (
    <Card icon="chart" title="Ein Jahr erfundener Einsätze">
      <p class="muted">
        Füllt Arbeitsliste und Qualitätsdiagramme. Die Einsätze durchlaufen dieselben Prüfungen wie echte und
        sind als erfunden gekennzeichnet.
      </p>
      <Await loaded={progress}>
        {({ done, total, running }) => (
          <div class="row">
            {running && <progress class="grow" aria-label="Angelegte Einsätze" value={done} max={total} />}
            {!running && (done === 0 || done < total) && (
              <Button variant="primary" onClick={fill}>
                {done === 0 ? "Jahr anlegen" : "Weiter anlegen"}
              </Button>
            )}
            <span role="status">{done > 0 && `${done} von ${total} Einsätzen angelegt`}</span>
            {done > 0 && (
              <a
                class="button"
                href={`${accountLink(access, "office")}&to=/quality`}
                target="_blank"
                rel="noreferrer"
              >
                Diagramme ansehen
              </a>
            )}
          </div>
        )}
      </Await>
    </Card>
  );
}
