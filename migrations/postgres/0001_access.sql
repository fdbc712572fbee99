-- The service's master data, who may do what, and the audit log.

CREATE TABLE installation (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE stations (
    id              TEXT COLLATE "C" PRIMARY KEY,
    name            TEXT NOT NULL,
    projekt_id      TEXT COLLATE "C" NOT NULL,
    leitstelle      TEXT NOT NULL,
    protocol_type   TEXT NOT NULL,
    favourite_drugs TEXT NOT NULL,
    retired         BIGINT NOT NULL
);

CREATE TABLE units (
    id           TEXT COLLATE "C" PRIMARY KEY,
    station      TEXT COLLATE "C" NOT NULL REFERENCES stations (id),
    name         TEXT NOT NULL,
    vehicle_type TEXT NOT NULL,
    retired      BIGINT NOT NULL
);
CREATE INDEX units_by_station ON units (station);

CREATE TABLE staff (
    id            TEXT COLLATE "C" PRIMARY KEY,
    station       TEXT COLLATE "C" NOT NULL REFERENCES stations (id),
    name          TEXT NOT NULL,
    qualification TEXT NOT NULL,
    specialty     TEXT,
    origin        TEXT,
    pin           TEXT,
    retired       BIGINT NOT NULL
);
CREATE INDEX staff_by_station ON staff (station);

CREATE TABLE hospitals (
    id        TEXT COLLATE "C" PRIMARY KEY,
    name      TEXT NOT NULL,
    nummer_zk TEXT NOT NULL,
    retired   BIGINT NOT NULL
);

CREATE TABLE accounts (
    id             TEXT COLLATE "C" PRIMARY KEY,
    login          TEXT NOT NULL UNIQUE,
    name           TEXT NOT NULL,
    role           TEXT NOT NULL,
    hospital       TEXT REFERENCES hospitals (id),
    disabled       BIGINT NOT NULL,
    password_hash  TEXT,
    totp_secret    TEXT,
    totp_offered   TEXT,
    totp_last_step BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX accounts_by_hospital ON accounts (hospital);

CREATE TABLE account_stations (
    account TEXT NOT NULL REFERENCES accounts (id),
    station TEXT COLLATE "C" NOT NULL REFERENCES stations (id),
    PRIMARY KEY (account, station)
);

CREATE TABLE devices (
    id          TEXT COLLATE "C" PRIMARY KEY,
    unit        TEXT COLLATE "C" NOT NULL REFERENCES units (id),
    name        TEXT NOT NULL,
    enrolled_at BIGINT NOT NULL,
    last_seen   BIGINT,
    app_version TEXT,
    revoked     BIGINT NOT NULL
);
CREATE INDEX devices_by_unit ON devices (unit);

-- Only the SHA-256 of a secret is kept. `subject` is an account, a device or a unit, by `kind`.
CREATE TABLE tokens (
    hash       TEXT PRIMARY KEY,
    kind       TEXT NOT NULL,
    subject    TEXT NOT NULL,
    label      TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT
);
CREATE INDEX tokens_by_subject ON tokens (subject, kind);
CREATE INDEX tokens_by_expiry ON tokens (expires_at);

CREATE TABLE login_attempts (
    login   TEXT PRIMARY KEY,
    count   BIGINT NOT NULL,
    last_at BIGINT NOT NULL
);

-- No foreign keys: the log outlives what it speaks of.
CREATE TABLE audit (
    seq      BIGINT PRIMARY KEY,
    at       BIGINT NOT NULL,
    actor    TEXT NOT NULL,
    unit     TEXT COLLATE "C",
    action   TEXT NOT NULL,
    document TEXT COLLATE "C",
    detail   TEXT NOT NULL,
    hash     BYTEA NOT NULL
);
CREATE INDEX audit_by_document ON audit (document, seq);

CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN RAISE EXCEPTION 'the audit log is append-only'; END $$;
CREATE TRIGGER audit_is_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit
FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change();
