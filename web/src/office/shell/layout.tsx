import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { timeZone } from "../../account/index.ts";
import { formatDateTime, type Moment } from "../../time/index.ts";
import { Button, EmptyState, IconButton, Table as ScrollingTable } from "../../ui/index.ts";

/** In the service's time zone, wherever the browser is. */
export function formatInstant(moment: Moment): string {
  return formatDateTime(moment, timeZone());
}

/** `1 Widerspruch`, `2 Widersprüche` */
export function counted(count: number, one: string, many: string): string {
  return `${count} ${count === 1 ? one : many}`;
}

interface PageLayout {
  title: string;
  lead?: ComponentChildren;
  actions?: ComponentChildren;
  back?: { href: string; label: string };
  children?: ComponentChildren;
}

export function Page({ title, lead, actions, back, children }: PageLayout) {
  useEffect(() => {
    document.title = `${title} · Rendezvous`;
  }, [title]);
  return (
    <>
      <div class="page-head no-print">
        {back && <IconButton icon="back" {...back} />}
        <div class="page-head-text">
          <h1>{title}</h1>
          {lead && <p class="muted">{lead}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </div>
      {children}
    </>
  );
}

export function Filters({ children }: { children: ComponentChildren }) {
  return (
    <div class="filters no-print" role="group" aria-label="Filter">
      {children}
    </div>
  );
}

/** The links of a list that is paged from its newest row. */
export function Pager({ newest, older }: { newest: string | null; older: string | null }) {
  if (!newest && !older) return null;
  const toTop = () => scrollTo(0, 0);
  return (
    <nav class="row spread" aria-label="Seiten">
      <span>
        {newest && (
          <Button href={newest} onClick={toTop}>
            Zu den neuesten
          </Button>
        )}
      </span>
      {older && (
        <Button href={older} onClick={toTop}>
          Ältere
        </Button>
      )}
    </nav>
  );
}

export interface Column<Row> {
  header: string;
  cell: (row: Row) => ComponentChildren;
  /** `number` aligns right; `actions` also hides the header from the eye. */
  kind?: "number" | "actions";
}

interface TableProps<Row> {
  /** The table's name for screen readers. */
  caption: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  rowKey: (row: Row) => string | number;
  /** Shown instead of a table without rows. */
  empty: ComponentChildren;
}

export function Table<Row>({ caption, columns, rows, rowKey, empty }: TableProps<Row>) {
  if (rows.length === 0)
    return <div class="table-card">{typeof empty === "string" ? <EmptyState title={empty} /> : empty}</div>;
  return (
    <div class="table-card stacks">
      <ScrollingTable label={caption}>
        <thead>
          <tr>
            {columns.map(({ header, kind }) => (
              <th key={header} scope="col" class={kind}>
                <span class={kind === "actions" ? "visually-hidden" : undefined}>{header}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={rowKey(row)}>
              {columns.map(({ header, kind, cell }) => (
                <td key={header} class={kind} data-header={header}>
                  <div>{cell(row)}</div>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </ScrollingTable>
    </div>
  );
}
