import { mountPage } from "../ui/index.ts";
import { App } from "./access/app.tsx";
import { startApp } from "./access/start.ts";

mountPage(<App />);
void startApp();
