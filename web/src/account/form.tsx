import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { ApiError } from "../api/index.ts";
import { Banner, Button, Sheet } from "../ui/index.ts";
import { useAction } from "./requests.tsx";

/** The server's objection, if it concerns this field. */
export function fieldError(failure: unknown, field: string): string | undefined {
  return failure instanceof ApiError && failure.problem["field"] === field ? failure.message : undefined;
}

interface FormProps {
  /** Names the act. */
  submit: string;
  onSubmit: () => Promise<unknown>;
  /** As a function, it gets the last failure, for `fieldError`. */
  children: ComponentChildren | ((failure: unknown) => ComponentChildren);
}

/** The fields, and any failure that none of them shows. */
function Fields({ id, action, ...props }: FormProps & { id: string; action: ReturnType<typeof useAction> }) {
  const form = useRef<HTMLFormElement>(null);
  const [shownAtField, setShownAtField] = useState(false);
  // Before the browser paints, or an objection would show twice for a moment.
  useLayoutEffect(() => {
    const invalid = form.current?.querySelector<HTMLElement>("[aria-invalid=true]");
    setShownAtField(Boolean(invalid));
    invalid?.focus();
  }, [action.failure]);
  return (
    <form
      id={id}
      ref={form}
      class="stack"
      onSubmit={(event) => {
        event.preventDefault();
        void action.run(props.onSubmit);
      }}
    >
      {typeof props.children === "function" ? props.children(action.failure) : props.children}
      {action.error && !shownAtField && <Banner tone="danger">{action.error}</Banner>}
    </form>
  );
}

export function Form(props: FormProps) {
  const id = useId();
  const action = useAction();
  return (
    <>
      <Fields {...props} id={id} action={action} />
      <Button type="submit" form={id} variant="primary" large wide>
        {props.submit}
      </Button>
    </>
  );
}

interface FormSheetProps extends FormProps {
  title: string;
  danger?: boolean;
  disabled?: boolean;
  wide?: boolean;
  onClose: () => void;
}

/** A form in a dialog. What was typed stays when the server refuses it. */
export function FormSheet({ title, danger, disabled, wide, onClose, ...form }: FormSheetProps) {
  const id = useId();
  const action = useAction();
  return (
    <Sheet
      title={title}
      wide={wide}
      onClose={onClose}
      footer={
        <div class="row spread grow">
          <Button variant="quiet" onClick={onClose}>
            Abbrechen
          </Button>
          <Button type="submit" form={id} variant={danger ? "danger" : "primary"} disabled={disabled}>
            {form.submit}
          </Button>
        </div>
      }
    >
      <Fields {...form} id={id} action={action} />
    </Sheet>
  );
}
