import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { SkippedRow } from "../../generated/SkippedRow.ts";
import { Card, Icon } from "../../ui/index.ts";
import { counted, Table } from "../shell/index.ts";
import "./registry.css";

export function Code({ children }: { children: ComponentChildren }) {
  return <span class="registry-code">{children}</span>;
}

interface FileDropProps {
  label: string;
  hint: string;
  accept: string;
  onFiles: (files: File[]) => unknown;
  multiple?: boolean;
}

/** A drop anywhere on the page counts: one that misses would make the browser leave the app. */
export function FileDrop({ label, hint, accept, multiple, onFiles }: FileDropProps) {
  const [dragging, setDragging] = useState(false);
  const latest = useRef(onFiles);
  latest.current = onFiles;
  useEffect(() => {
    const listeners = new AbortController();
    const listen = (type: "dragover" | "dragleave" | "drop") => {
      const onDrag = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        setDragging(type === "dragover");
        if (type === "drop") latest.current([...event.dataTransfer.files]);
      };
      addEventListener(type, onDrag, { signal: listeners.signal });
    };
    for (const type of ["dragover", "dragleave", "drop"] as const) listen(type);
    return () => listeners.abort();
  }, []);
  return (
    <label class={dragging ? "file-drop dragging" : "file-drop"}>
      <Icon name="upload" size={32} />
      <strong>{label}</strong>
      <span class="muted small">{hint}</span>
      <input
        class="visually-hidden"
        type="file"
        accept={accept}
        multiple={multiple}
        onChange={({ currentTarget: input }) => {
          const files = [...(input.files ?? [])];
          // So that the same file, once mended, can be chosen again.
          input.value = "";
          if (files.length > 0) onFiles(files);
        }}
      />
    </label>
  );
}

/** A long list that needs no decision. */
export function Fold({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <details class="registry-fold">
      <summary>{title}</summary>
      {children}
    </details>
  );
}

export function SkippedRows({ rows }: { rows: readonly SkippedRow[] }) {
  if (rows.length === 0) return null;
  return (
    <Card title={`Nicht gelesen: ${counted(rows.length, "Zeile", "Zeilen")}`} icon="warning">
      <Table
        caption="Nicht gelesene Zeilen"
        rows={rows}
        rowKey={(row) => `${row.row} ${row.text}`}
        empty=""
        columns={[
          { header: "Zeile", kind: "number", cell: (row) => row.row },
          { header: "Inhalt", cell: (row) => row.text },
          { header: "Grund", cell: (row) => row.reason },
        ]}
      />
    </Card>
  );
}
