import { useEffect, useErrorBoundary, useRef, useState } from "preact/hooks";
import { account, AccountMenu, Await, installation, useLoaded } from "../../account/index.ts";
import { messageOf } from "../../api/index.ts";
import { AppBar, Badge, Banner, Button, closeOverlays, Icon } from "../../ui/index.ts";
import { Page } from "./layout.tsx";
import "./office.css";
import { GROUPS, type OfficePage } from "./page.ts";
import { href, route } from "./route.ts";
import { loadStations } from "./stations.tsx";

const depth = (page: OfficePage) => page.path.split("/").length;

function pageAt(segments: readonly string[], pages: readonly OfficePage[]): OfficePage | undefined {
  if (segments.length === 0) return pages.find((page) => page.group === GROUPS[0]);
  return pages
    .filter((page) => segments.slice(0, depth(page)).join("/") === page.path)
    .sort((a, b) => depth(b) - depth(a))[0];
}

export function Office({ pages }: { pages: readonly OfficePage[] }) {
  const allowed = pages.filter((page) => !page.adminOnly || account.value?.role === "admin");
  const page = pageAt(route.value.segments, allowed);
  const stations = useLoaded(loadStations);
  const main = useRef<HTMLElement>(null);
  const [menuOpen, setMenuOpen] = useState(false);

  useEffect(() => {
    setMenuOpen(false);
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [page]);
  useEffect(() => closeOverlays, [route.value.segments.join("/")]);

  return (
    <div class="office">
      <AppBar title="Rendezvous">
        {installation.value?.demo && <Badge tone="warning">Demo: erfundene Daten</Badge>}
        <AccountMenu />
      </AppBar>
      <nav class="office-nav no-print" aria-label="Bereiche">
        <button
          class="office-nav-toggle"
          type="button"
          aria-expanded={menuOpen}
          onClick={() => setMenuOpen(!menuOpen)}
        >
          <Icon name="list" />
          Menü
        </button>
        {GROUPS.map((group) => (
          <NavGroup
            key={group}
            name={group}
            pages={allowed.filter((p) => p.group === group)}
            current={page}
          />
        ))}
      </nav>
      <main class="office-main" ref={main} tabIndex={-1}>
        <Await loaded={stations}>{() => (page ? <Shown key={page.path} page={page} /> : <NotFound />)}</Await>
      </main>
    </div>
  );
}

function NavGroup(props: { name: string; pages: readonly OfficePage[]; current: OfficePage | undefined }) {
  if (props.pages.length === 0) return null;
  return (
    <div class="office-nav-group">
      <p>{props.name}</p>
      <ul aria-label={props.name}>
        {props.pages.map((page) => (
          <li key={page.path}>
            <a href={href(page.path)} aria-current={page === props.current ? "page" : undefined}>
              <Icon name={page.icon ?? "note"} size={20} />
              {page.label}
            </a>
          </li>
        ))}
      </ul>
    </div>
  );
}

function Shown({ page }: { page: OfficePage }) {
  const loaded = useLoaded(async () => ({ Content: await page.load() }));
  const [crash] = useErrorBoundary(reportError);
  const { segments, query } = route.value;
  if (crash !== undefined)
    return (
      <Banner
        tone="danger"
        title="Diese Seite lässt sich nicht anzeigen"
        action={<Button onClick={() => location.reload()}>Neu laden</Button>}
      >
        {messageOf(crash)}
      </Banner>
    );
  return (
    <Await loaded={loaded}>
      {({ Content }) => <Content segments={segments.slice(depth(page))} query={query} />}
    </Await>
  );
}

function NotFound() {
  return (
    <Page
      title="Seite nicht gefunden"
      lead="Diese Seite gibt es nicht, oder sie ist der Administration vorbehalten."
    >
      <p>
        <a href={href("")}>Zur Arbeitsliste</a>
      </p>
    </Page>
  );
}
