import { mountPage } from "../ui/index.ts";
import { App } from "./access/app.tsx";
import { startApp } from "./access/start.ts";

// The database opens while the page is set up.
void startApp();
mountPage(<App />);
