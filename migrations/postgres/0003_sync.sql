-- The changes of each document.

-- One row per delivery: Automerge changes one after the other, the first of them at `position`.
-- `device` and `unit` delivered them, and are NULL for what the server wrote.
CREATE TABLE changes (
    document TEXT NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    position BIGINT NOT NULL,
    device   TEXT,
    unit     TEXT,
    at       BIGINT NOT NULL,
    bytes    BYTEA NOT NULL,
    PRIMARY KEY (document, position)
);

-- `digest` and `size` describe what was sent, of which `bytes` may be only the start.
CREATE TABLE refused_changes (
    document TEXT NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    digest   TEXT NOT NULL,
    device   TEXT NOT NULL,
    unit     TEXT NOT NULL,
    at       BIGINT NOT NULL,
    reason   TEXT NOT NULL,
    size     BIGINT NOT NULL,
    bytes    BYTEA NOT NULL,
    PRIMARY KEY (document, digest)
);
