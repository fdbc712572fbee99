import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../api/index.ts";
import { Banner, Button, Loading } from "../ui/index.ts";

export interface Loaded<T> {
  /** Kept during a reload and after a failed one; never the answer to other inputs. */
  data: T | undefined;
  error: unknown;
  reload: () => Promise<void>;
}

/** Loads again whenever `inputs` change. Of answers that overtake each other, the last asked for counts. */
export function useLoaded<T>(load: () => Promise<T>, inputs: readonly unknown[] = []): Loaded<T> {
  const [state, setState] = useState<{ inputs: readonly unknown[]; data?: T; error?: unknown }>({ inputs });
  const latest = useRef({ load, inputs, request: 0 });
  Object.assign(latest.current, { load, inputs });

  const reload = async () => {
    const asked = latest.current.inputs;
    const request = ++latest.current.request;
    try {
      const data = await latest.current.load();
      if (request === latest.current.request) setState({ inputs: asked, data });
    } catch (error) {
      if (request !== latest.current.request) return;
      setState((old) => ({ inputs: asked, data: same(old.inputs, asked) ? old.data : undefined, error }));
    }
  };
  useEffect(() => void reload(), [...inputs]);

  const current = same(state.inputs, inputs);
  return { data: current ? state.data : undefined, error: current ? state.error : undefined, reload };
}

function same(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
}

export function Await<T>(props: { loaded: Loaded<T>; children: (data: T) => ComponentChildren }) {
  const { data, error, reload } = props.loaded;
  return (
    <>
      {error !== undefined && (
        <Banner tone="danger" action={<Button onClick={reload}>Erneut laden</Button>}>
          {messageOf(error)}
        </Banner>
      )}
      {data !== undefined ? props.children(data) : error === undefined && <Loading />}
    </>
  );
}

/** Runs one act at a time, and keeps the message of its failure for the screen. */
export function useAction() {
  const running = useRef(false);
  const [state, setState] = useState<{ busy: boolean; failure?: unknown }>({ busy: false });
  const run = async (act: () => Promise<unknown>): Promise<void> => {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    try {
      await act();
      setState({ busy: false });
    } catch (failure) {
      setState({ busy: false, failure });
    } finally {
      running.current = false;
    }
  };
  return { run, ...state, error: state.failure === undefined ? null : messageOf(state.failure) };
}
