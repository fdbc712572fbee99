export * from "./format";
export * from "./number";
export * from "./ticking";
export * from "./typed-date";
export * from "./typed-time";
export { DAY, HOUR, localDate, millis, MINUTE, type Moment, toInstant } from "./zone";
