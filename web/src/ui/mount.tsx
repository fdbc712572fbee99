import { type ComponentChild, render } from "preact";
import "./tokens.css";
import "./base.css";
import "./controls.css";
import "./surfaces.css";
import { ignoreDoubleTaps } from "./double-tap.ts";
import { Overlays } from "./overlays.tsx";
import { followTheme } from "./theme.tsx";

/** Starts a page in `#app`, with the styles, the theme, toasts and sheets. */
export function mountPage(page: ComponentChild): void {
  followTheme();
  ignoreDoubleTaps();
  const root = document.getElementById("app") ?? document.body.appendChild(document.createElement("div"));
  root.replaceChildren();
  render(
    <>
      {page}
      <Overlays />
    </>,
    root,
  );
}
