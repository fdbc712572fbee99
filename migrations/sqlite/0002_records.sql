-- Records: their documents, members, signatures and exports.

-- `record` is the id of the document that names the record: its own, unless it is linked.
CREATE TABLE documents (
    id         TEXT PRIMARY KEY,
    record     TEXT NOT NULL,
    code       TEXT NOT NULL,
    profile    TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX documents_by_record ON documents (record);

-- `departed`: the unit's entries in this document do not count, even while it waits to come back.
CREATE TABLE members (
    document    TEXT NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    unit        TEXT NOT NULL REFERENCES units (id),
    status      TEXT NOT NULL,
    departed    BIGINT NOT NULL,
    joined_at   BIGINT NOT NULL,
    last_synced BIGINT,
    PRIMARY KEY (document, unit)
);
CREATE INDEX members_by_unit ON members (unit, joined_at);

CREATE TABLE links (
    document TEXT NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    other    TEXT NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    state    TEXT NOT NULL,
    PRIMARY KEY (document, other)
);
CREATE INDEX links_by_other ON links (other);

-- `heads`, `documents` and `departed` say what the signer saw.
CREATE TABLE signatures (
    document      TEXT NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    position      BIGINT NOT NULL,
    unit          TEXT NOT NULL REFERENCES units (id),
    heads         TEXT NOT NULL,
    documents     TEXT NOT NULL,
    departed      TEXT NOT NULL,
    staff         TEXT NOT NULL,
    office_reason TEXT,
    at            BIGINT NOT NULL,
    PRIMARY KEY (document, position)
);

CREATE TABLE exports (
    id          INTEGER PRIMARY KEY,
    document    TEXT NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    revision    BIGINT NOT NULL,
    profile     TEXT NOT NULL,
    heads       TEXT NOT NULL,
    provisional BIGINT NOT NULL,
    at          BIGINT NOT NULL,
    xml         TEXT NOT NULL,
    UNIQUE (document, revision)
);

-- One row per data set. `is_current` falls to 0 when another revision supersedes it.
CREATE TABLE export_sets (
    export       BIGINT NOT NULL REFERENCES exports (id) ON DELETE CASCADE,
    unit         TEXT NOT NULL,
    projekt_id   TEXT NOT NULL,
    leitstelle   TEXT NOT NULL,
    order_number TEXT NOT NULL,
    mission_date TEXT NOT NULL,
    provisional  BIGINT NOT NULL,
    is_current   BIGINT NOT NULL,
    data_set     TEXT NOT NULL,
    PRIMARY KEY (export, unit)
);
CREATE INDEX export_sets_by_month ON export_sets (projekt_id, mission_date);

-- What settling last found. Everything in it can be worked out again from the tables above.
CREATE TABLE records (
    id             TEXT PRIMARY KEY REFERENCES documents (id) ON DELETE CASCADE,
    state          TEXT NOT NULL,
    export         BIGINT,
    has_signatures BIGINT NOT NULL,
    conflicts      BIGINT NOT NULL,
    approvals      BIGINT NOT NULL,
    mission_date   TEXT NOT NULL,
    started_at     BIGINT NOT NULL,
    settled_at     BIGINT NOT NULL
);
CREATE INDEX records_by_age ON records (state, settled_at);

-- The record's state and start are repeated, so that one index serves a list.
CREATE TABLE record_units (
    record       TEXT NOT NULL REFERENCES records (id) ON DELETE CASCADE,
    unit         TEXT NOT NULL REFERENCES units (id),
    station      TEXT NOT NULL,
    state        TEXT NOT NULL,
    started_at   BIGINT NOT NULL,
    mission_date TEXT NOT NULL,
    projekt_id   TEXT,
    order_number TEXT,
    signed       BIGINT NOT NULL,
    errors       BIGINT NOT NULL,
    PRIMARY KEY (record, unit)
);
CREATE INDEX record_units_by_unit ON record_units (unit, state, started_at);

-- Documents with entries that settling has not seen yet.
CREATE TABLE stale_documents (
    document TEXT PRIMARY KEY REFERENCES documents (id) ON DELETE CASCADE,
    due      BIGINT NOT NULL
);
CREATE INDEX stale_documents_by_due ON stale_documents (due);

-- Only the id stays, so that a device cannot bring the record back.
CREATE TABLE erased_documents (
    id TEXT PRIMARY KEY,
    at BIGINT NOT NULL
);
