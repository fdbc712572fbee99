export { AccountMenu } from "./account-menu.tsx";
export { fieldError, Form, FormSheet } from "./form.tsx";
export { PASSWORD_HINT } from "./new-password.tsx";
export { usePolling } from "./polling.ts";
export { ProfileField } from "./profile-field.tsx";
export { Await, type Loaded, useAction, useLoaded } from "./requests.tsx";
export {
  account,
  api,
  chooseProfile,
  installation,
  refreshAccount,
  ROLE_LABELS,
  timeZone,
} from "./session.ts";
export { SignedIn } from "./signed-in.tsx";
