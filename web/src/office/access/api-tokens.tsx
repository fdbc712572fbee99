import { useState } from "preact/hooks";
import { api, Await, fieldError, Form, useLoaded } from "../../account/index.ts";
import type { Account } from "../../generated/Account.ts";
import type { AccountListing } from "../../generated/AccountListing.ts";
import type { ApiToken } from "../../generated/ApiToken.ts";
import type { NewApiToken } from "../../generated/NewApiToken.ts";
import { askToConfirm, Banner, Button, ListRow, Sheet, TextField } from "../../ui/index.ts";
import { formatInstant } from "../shell/index.ts";

export function ApiTokensSheet({ account, onClose }: { account: Account; onClose: () => void }) {
  const path = `/accounts/${account.id}/api-tokens`;
  const tokens = useLoaded(
    async () =>
      (await api.get<AccountListing[]>("/accounts")).find(({ id }) => id === account.id)?.api_tokens ?? [],
  );
  const [label, setLabel] = useState("");
  const [issued, setIssued] = useState<string>();

  const issue = async () => {
    setIssued((await api.post<NewApiToken>(path, { label })).token);
    setLabel("");
    await tokens.reload();
  };
  const withdraw = async (token: ApiToken) => {
    const text = "Das System, das ihn benutzt, wird ab sofort abgewiesen.";
    if (
      !(await askToConfirm({
        title: `„${token.label}“ zurückziehen?`,
        text,
        confirm: "Zurückziehen",
        danger: true,
      }))
    )
      return;
    await api.delete(`${path}/${token.id}`);
    setIssued(undefined);
    await tokens.reload();
  };
  return (
    <Sheet title={`API-Tokens: ${account.name}`} onClose={onClose}>
      <p>
        Mit einem Token handelt ein anderes System, etwa das der Leitstelle, als dieses Konto. Die
        Schnittstelle steht in der{" "}
        <a href="/api/v1/openapi.json" target="_blank" rel="noreferrer">
          OpenAPI-Beschreibung
        </a>
        .
      </p>
      <Await loaded={tokens}>
        {(list) => (
          <ul class="list">
            {list.map((token) => (
              <ListRow
                key={token.id}
                title={token.label}
                detail={`seit ${formatInstant(token.created_at)}`}
                end={
                  <Button
                    variant="danger"
                    aria-label={`${token.label} zurückziehen`}
                    onClick={() => withdraw(token)}
                  >
                    Zurückziehen
                  </Button>
                }
              />
            ))}
          </ul>
        )}
      </Await>
      {issued !== undefined && (
        <>
          <Banner tone="warning">Jetzt kopieren: Der Token wird nur dieses eine Mal angezeigt.</Banner>
          <code class="secret">{issued}</code>
          {account.role === "hospital" && (
            <p class="small free-text">
              Ein Wandbildschirm bleibt mit diesem Link angemeldet:{" "}
              <code>{`${location.origin}/hospital/#token=${issued}`}</code>
            </p>
          )}
        </>
      )}
      {issued === undefined && account.role !== "admin" && (
        <Form submit="Token ausgeben" onSubmit={issue}>
          {(failure) => (
            <TextField
              label="Für welches System?"
              required
              error={fieldError(failure, "label")}
              value={label}
              onInput={setLabel}
            />
          )}
        </Form>
      )}
    </Sheet>
  );
}
