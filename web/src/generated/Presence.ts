import type { Requirement } from "./Requirement";

export type Presence = { required: Requirement | null, forbidden: Requirement | null };
