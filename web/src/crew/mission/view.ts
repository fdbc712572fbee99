import { computed, type ReadonlySignal } from "@preact/signals";
import { device, type Mission } from "../../device/index.ts";
import { RecordView } from "../../summary/view.ts";
import "../../report/report.css";

const views = new WeakMap<Mission, ReadonlySignal<RecordView>>();

/** The mission as the components of `protocol` take it. Reactive. */
export function viewOf(mission: Mission): RecordView {
  const view =
    views.get(mission) ??
    computed(
      () =>
        new RecordView(
          mission.record.value,
          mission.rules.value,
          device().setup.value,
          mission.status.value,
          mission.beyondStatus.value,
        ),
    );
  views.set(mission, view);
  return view.value;
}
