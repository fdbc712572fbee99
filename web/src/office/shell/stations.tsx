import { signal } from "@preact/signals";
import { api } from "../../account/index.ts";
import type { Station } from "../../generated/Station.ts";
import { SelectField } from "../../ui/index.ts";

/** The stations of whoever is signed in. They are loaded before any page shows. */
export const stations = signal<readonly Station[]>([]);

export async function loadStations(): Promise<readonly Station[]> {
  stations.value = await api.get<Station[]>("/stations");
  return stations.value;
}

export function stationName(id: string): string {
  return stations.value.find((station) => station.id === id)?.name ?? id;
}

/** A filter. The empty string stands for all stations. */
export function StationSelect(props: { value: string | null; onChange: (station: string) => void }) {
  const options = stations.value.map(({ id, name }) => ({ value: id, label: name }));
  return (
    <SelectField
      label="Wache"
      value={props.value ?? ""}
      options={[{ value: "", label: "Alle Wachen" }, ...options]}
      onChange={props.onChange}
    />
  );
}
