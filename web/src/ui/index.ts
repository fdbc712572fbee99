export { mountPage } from "./mount.tsx";
export { type Action, Button, IconButton, useAction } from "./button.tsx";
export { Chip, Choices, evenChips, type Option } from "./chip.tsx";
export { Checkbox, Field, SelectField, TextArea, TextField } from "./field.tsx";
export { Icon, type IconName, Logo } from "./icon.tsx";
export { AppBar, Card, Facts, ListRow, Table, Tabs } from "./layout.tsx";
export { inOneFrame } from "./one-frame.ts";
export { askToConfirm, closeOverlays, present } from "./overlays.tsx";
export { Sheet, sheetStatus } from "./sheet.tsx";
export {
  Badge,
  Banner,
  DisputedBadge,
  EmptyState,
  Loading,
  type Tone,
  type UnitTone,
  unitTone,
} from "./status.tsx";
export { type Theme, theme, ThemeSwitch, toggleTheme } from "./theme.tsx";
export { dismissUndoOffers, reportFailure, toast } from "./toast-queue.ts";
export { useTrailing } from "./trailing.ts";
