import { after, afterEach, before } from "node:test";
import { PHONE, Stage } from "../harness/index.ts";
import { Tablet, type TabletOptions } from "./tablet.ts";

/** Gives each test of a file an empty server, and the means to start a mission on the ambulance's phone. */
export function freshMissions() {
  let stage: Stage;
  before(async () => (stage = await Stage.start()));
  afterEach(() => stage.reset());
  after(() => stage.close());
  return {
    stage: () => stage,
    onMission: async (options: TabletOptions = {}) =>
      (await Tablet.of(stage, "rtw-1", { viewport: PHONE, serviceWorkers: "block", ...options })).start(),
  };
}
