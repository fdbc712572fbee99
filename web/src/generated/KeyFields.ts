
export type KeyFields = { key: number, scope: number, date: number };
