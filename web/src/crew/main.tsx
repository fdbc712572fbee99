import { mountPage } from "../ui/index.ts";
import { App } from "./shell/app.tsx";
import { startApp } from "./shell/start.ts";

// The database opens while the page is set up.
void startApp();
mountPage(<App />);
