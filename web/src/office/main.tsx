import { mountPage } from "../ui/index.ts";
import { SignedIn } from "../account/index.ts";
import { pages } from "./pages.ts";
import { Office } from "./shell/office.tsx";

mountPage(
  <SignedIn title="Verwaltung" roles={["admin", "office"]}>
    <Office pages={pages} />
  </SignedIn>,
);
