
export type Section = { name: string, element: string, label: string };
