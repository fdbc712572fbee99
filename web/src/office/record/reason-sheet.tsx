import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { FormSheet } from "../../account/index.ts";
import { present, TextArea, toast } from "../../ui/index.ts";
import type { OpenRecord, RecordProps } from "./open-record.ts";

const LONGEST_REASON = 500;

/** Settling one record takes several acts, mostly for one reason. */
let last = { path: "", reason: "" };

interface Act {
  title: string;
  submit: string;
  /** The confirmation afterwards. */
  done: string;
  /** Its reason is typed afresh. */
  danger?: boolean;
  disabled?: boolean;
  perform: (reason: string) => Promise<unknown>;
  children: ComponentChildren;
}

/** An act of the office on a record. None goes without a reason. */
export function ReasonSheet({
  record,
  done,
  perform,
  children,
  onClose,
  ...form
}: Act & { record: OpenRecord; onClose: (acted?: true) => void }) {
  const [reason, setReason] = useState(last.path === record.path && !form.danger ? last.reason : "");
  const submit = async () => {
    await perform(reason);
    if (!form.danger) last = { path: record.path, reason };
    onClose(true);
    toast(done);
  };
  return (
    <FormSheet {...form} onSubmit={submit} onClose={() => onClose()}>
      {children}
      <TextArea
        label="Grund"
        hint="Er bleibt dauerhaft im Zugriffsprotokoll. Bitte ohne Angaben zum Patienten."
        rows={2}
        required
        maxLength={LONGEST_REASON}
        value={reason}
        onInput={setReason}
      />
    </FormSheet>
  );
}

/** Shows a sheet that ends in a `ReasonSheet`, and loads the record again if the office acted. */
export async function offer(
  { reload }: Pick<RecordProps, "reload">,
  sheet: (close: (acted?: true) => void) => ComponentChildren,
) {
  if (await present<true>(sheet)) await reload();
}

export function act(props: RecordProps, what: Act): Promise<void> {
  return offer(props, (close) => <ReasonSheet {...what} record={props.record} onClose={close} />);
}
