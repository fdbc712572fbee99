import type { ComponentChildren } from "preact";
import { useRef, useState } from "preact/hooks";
import { Icon, type IconName } from "./icon.tsx";
import { reportFailure } from "./toast-queue.ts";

/** If it returns a promise, the control ignores taps until that settles, and shows a rejection. */
export type Action = () => unknown;

export function useAction(action: Action | undefined): { busy: boolean; run: () => void } {
  const running = useRef(false);
  const [busy, setBusy] = useState(false);
  const run = () => {
    if (running.current) return;
    const result = action?.();
    if (!(result instanceof Promise)) return;
    running.current = true;
    setBusy(true);
    void result.catch(reportFailure).finally(() => {
      running.current = false;
      setBusy(false);
    });
  };
  return { busy, run };
}

interface ButtonProps {
  variant?: "primary" | "secondary" | "quiet" | "danger";
  icon?: IconName;
  large?: boolean;
  wide?: boolean;
  disabled?: boolean;
  type?: "button" | "submit";
  /** The id of the form to submit, for a button in a sheet's footer. */
  form?: string;
  /** Makes it a link that looks like a button. */
  href?: string;
  class?: string;
  "aria-label"?: string;
  onClick?: Action;
  children?: ComponentChildren;
}

export function Button(props: ButtonProps) {
  const { variant = "secondary", icon, href, children } = props;
  const { busy, run } = useAction(props.onClick);
  const shared = {
    class: ["button", variant, props.large && "large", props.wide && "wide", props.class]
      .filter(Boolean)
      .join(" "),
    "aria-label": props["aria-label"],
    onClick: run,
  };
  const content = (
    <>
      {icon && <Icon name={icon} />}
      {children}
    </>
  );
  if (href !== undefined)
    return (
      <a {...shared} href={href}>
        {content}
      </a>
    );
  return (
    <button
      {...shared}
      type={props.type ?? "button"}
      form={props.form}
      disabled={props.disabled}
      aria-busy={busy || undefined}
    >
      {content}
    </button>
  );
}

type IconButtonProps = Pick<ButtonProps, "variant" | "disabled" | "href" | "onClick"> & {
  icon: IconName;
  label: string;
};

export function IconButton({ label, variant = "quiet", ...rest }: IconButtonProps) {
  return <Button {...rest} variant={variant} class="icon-only" aria-label={label} />;
}
