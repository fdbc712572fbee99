import { mountPage } from "../ui/index.ts";
import { SignedIn } from "../account/index.ts";
import { ControlCentre } from "./control-centre.tsx";

mountPage(
  <SignedIn title="Leitstelle" roles={["dispatch"]}>
    <ControlCentre />
  </SignedIn>,
);
