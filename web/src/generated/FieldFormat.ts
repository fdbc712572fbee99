
export type FieldFormat = "code" | "digits" | "number" | "text" | "date" | "birth-month" | "age" | "instant" | "clock";
