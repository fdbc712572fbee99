
export type Code = { code: string, label: string, key: number };
