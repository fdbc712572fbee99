export { mountPage } from "./mount";
export { type Action, Button, IconButton, useAction } from "./button";
export { Chip, Choices, type Option } from "./chip";
export { Checkbox, Field, SelectField, TextArea, TextField } from "./field";
export { Icon, type IconName, Logo } from "./icon";
export { AppBar, Card, Facts, ListRow, Table, Tabs } from "./layout";
export { askToConfirm, closeOverlays, present } from "./overlays";
export { Sheet } from "./sheet";
export {
  Badge,
  Banner,
  DisputedBadge,
  EmptyState,
  Loading,
  type Tone,
  type UnitTone,
  unitTone,
} from "./status";
export { type Theme, theme, ThemeSwitch, toggleTheme } from "./theme";
export { reportFailure, toast } from "./toast-queue";
