import { useState } from "preact/hooks";
import { TextField } from "../../ui/index.ts";
import { Filters, StationSelect, stations } from "../shell/index.ts";

/** Narrows a list by name and, if its rows have one, by station. */
export function useListFilter({ byStation = true } = {}) {
  const [station, setStation] = useState("");
  const [search, setSearch] = useState("");
  const words = search.toLowerCase().split(/\s+/);
  return {
    station,
    passes: (row: { name: string; station?: string }) =>
      (station === "" || row.station === station) &&
      words.every((word) => row.name.toLowerCase().includes(word)),
    controls: (
      <Filters>
        <TextField label="Suche" type="search" value={search} onInput={setSearch} />
        {byStation && stations.value.length > 1 && <StationSelect value={station} onChange={setStation} />}
      </Filters>
    ),
  };
}
