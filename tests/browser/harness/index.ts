export { assertAccessible, OPEN_DIALOG } from "./accessibility.ts";
export { Network } from "./network.ts";
export { randomCode, ScriptedDevice, seedMission, type SeededRecord } from "./seeding.ts";
export { BINARY, REPOSITORY, Server, type Access } from "./server.ts";
export {
  findChromium,
  PHONE,
  reconnect,
  Stage,
  syncState,
  TABLET,
  TABLET_UPRIGHT,
  until,
  untilSynced,
  type Seat,
  type SeatOptions,
} from "./stage.ts";
