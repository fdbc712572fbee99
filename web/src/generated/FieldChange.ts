
export type FieldChange = { name: string, before: Array<string>, after: Array<string> };
