export * from "./format.ts";
export * from "./number.ts";
export * from "./spellings.ts";
export * from "./ticking.ts";
export * from "./typed-date.ts";
export * from "./typed-time.ts";
export { DAY, HOUR, localDate, millis, MINUTE, type Moment, toInstant } from "./zone.ts";
