export { AccountMenu } from "./account-menu.tsx";
export { fieldError, Form, FormSheet } from "./form.tsx";
export { Await, type Loaded, useAction, useLoaded } from "./requests.tsx";
export { account, api, installation, ROLE_LABELS, timeZone } from "./session.ts";
export { SignedIn } from "./signed-in.tsx";
