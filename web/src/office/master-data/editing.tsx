import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { api, fieldError, FormSheet } from "../../account/index.ts";
import { Badge, Checkbox, IconButton, type Option, present, SelectField, toast } from "../../ui/index.ts";
import type { Column } from "../shell/index.ts";
import "./master-data.css";

type TextKey<Form> = {
  [Key in keyof Form]-?: Form[Key] extends string | null | undefined ? Key : never;
}[keyof Form];

export interface Draft<Form> {
  form: Form;
  set: (change: Partial<Form>) => void;
  /** The props that bind an input to one of the form's texts, with the server's objection to it. */
  bind: (key: TextKey<Form> & string) => {
    value: string;
    error: string | undefined;
    onInput: (text: string) => void;
  };
}

interface Editor<Form> {
  /** "Wache", for "Wache anlegen" and "Wache ändern". */
  noun: string;
  /** The route that lists them. */
  path: string;
  id: string | undefined;
  initial: Form;
  /** Texts that are left out of the request when empty. */
  optional?: readonly (keyof Form)[];
  fields: (draft: Draft<Form>) => ComponentChildren;
}

/** Opens the form for a new or an existing thing. Resolves with the server's answer, unless cancelled. */
export function edit<Form extends { name: string }, Saved>(editor: Editor<Form>): Promise<Saved | undefined> {
  return present<Saved>((close) => <EditSheet {...editor} onClose={close} />);
}

function EditSheet<Form extends { name: string }, Saved>(
  props: Editor<Form> & { onClose: (saved?: Saved) => void },
) {
  const { noun, path, id, optional = [], onClose } = props;
  const [form, setForm] = useState(props.initial);
  const set = (change: Partial<Form>) => setForm((old) => ({ ...old, ...change }));
  const save = async () => {
    const change = { ...form, expected: props.initial };
    onClose(await (id === undefined ? api.post<Saved>(path, form) : api.put<Saved>(`${path}/${id}`, change)));
    toast(`„${form.name.trim()}“ ist gespeichert.`);
  };
  const draft = (failure: unknown): Draft<Form> => ({
    form,
    set,
    bind: (key) => ({
      value: String(form[key] ?? ""),
      error: fieldError(failure, key),
      onInput: (text) =>
        setForm((old) => ({ ...old, [key]: text === "" && optional.includes(key) ? undefined : text })),
    }),
  });
  return (
    <FormSheet
      title={`${noun} ${id === undefined ? "anlegen" : "ändern"}`}
      submit="Speichern"
      onSubmit={save}
      onClose={() => onClose()}
    >
      {(failure) => props.fields(draft(failure))}
    </FormSheet>
  );
}

interface ChoiceProps extends ReturnType<Draft<{ text: string }>["bind"]> {
  label: string;
  options: readonly Option[];
  hint?: string;
  disabled?: boolean;
  /** The text of the empty choice, if it stays on offer. */
  none?: string;
}

/** A select that starts empty, so that nothing is chosen by oversight. */
export function Choice({ onInput, options, none, ...field }: ChoiceProps) {
  const empty =
    none !== undefined || field.value === "" ? [{ value: "", label: none ?? "Bitte wählen" }] : [];
  return <SelectField {...field} options={[...empty, ...options]} onChange={onInput} />;
}

/** Offered only for things that exist already. */
export function RetireBox(props: {
  draft: Pick<Draft<{ retired: boolean }>, "form" | "set">;
  children: string;
}) {
  const { form, set } = props.draft;
  return (
    <Checkbox checked={form.retired} onChange={(retired) => set({ retired })}>
      {props.children}
    </Checkbox>
  );
}

export function nameColumn<Row extends { name: string; retired: boolean }>(
  header: string,
  retired: string,
): Column<Row> {
  return {
    header,
    cell: (row) => (
      <span class="row">
        <strong class={row.retired ? "muted" : undefined}>{row.name}</strong>
        {row.retired && <Badge>{retired}</Badge>}
      </span>
    ),
  };
}

export function editColumn<Row extends { name: string }>(open: (row: Row) => unknown): Column<Row> {
  return {
    header: "Ändern",
    kind: "actions",
    cell: (row) => <IconButton icon="edit" label={`${row.name} ändern`} onClick={() => open(row)} />,
  };
}

const collator = new Intl.Collator("de", { numeric: true });

/** By name as people sort, the retired last. */
export function inOrder<Row extends { name: string; retired: boolean }>(rows: readonly Row[]): Row[] {
  return rows.toSorted((a, b) => Number(a.retired) - Number(b.retired) || collator.compare(a.name, b.name));
}
