/** What a screen inside the mission shell can ask of it. */

export { askWhen, eventTime } from "../entry/time-picker.tsx";
export { decide, editEvent, enter } from "./editors.tsx";
export { goToField } from "./go-to-field.tsx";
export { closeAndSave, save } from "./saving.ts";
export { goToStep, type Step, stepHref } from "./steps.ts";
