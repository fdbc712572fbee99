import { mountPage } from "../ui/index.ts";
import { SignedIn } from "../account/index.ts";
import { Board } from "./board.tsx";

mountPage(
  <SignedIn title="Klinik" roles={["hospital"]}>
    <Board />
  </SignedIn>,
);
