-- What keeps a final record as it was, when the software or the master data changes.

-- `inherited`: the row was written by release 0.1, whose projection has since been corrected. It is the
-- default, because a node that still runs that release does not name the column.
-- `needs_revision`: the stored export stands, and the present projection gives another.
ALTER TABLE records ADD COLUMN inherited BIGINT NOT NULL DEFAULT 1;
ALTER TABLE records ADD COLUMN needs_revision BIGINT NOT NULL DEFAULT 0;
CREATE INDEX records_inherited ON records (started_at, id) WHERE inherited = 1;
CREATE INDEX work_list_revisions ON records (id) WHERE needs_revision = 1;

-- An earlier release found the record final with this export. `ends` is JSON: by document, the position
-- of the first change that it had not seen.
CREATE TABLE inherited_verdicts (
    export BIGINT PRIMARY KEY REFERENCES exports (id) ON DELETE CASCADE,
    ends   TEXT NOT NULL
);

-- What something was called until `changed_at`. `name` is NULL for a hospital that was added then.
-- `detail` is a hospital's number.
CREATE TABLE former_names (
    kind       TEXT COLLATE "C" NOT NULL,
    id         TEXT COLLATE "C" NOT NULL,
    changed_at BIGINT NOT NULL,
    name       TEXT,
    detail     TEXT,
    PRIMARY KEY (kind, id, changed_at)
);
