-- Code lists and deliveries.

-- The registry's lists as imported. One code may have several labels.
CREATE TABLE official_codes (
    field TEXT NOT NULL,
    code  TEXT NOT NULL,
    label TEXT NOT NULL,
    PRIMARY KEY (field, code, label)
);

-- Terms that an import gave a code or added. An added term stays, because records refer to it;
-- `confirmed` falls to 0 when a later list no longer has its code.
CREATE TABLE imported_terms (
    field      TEXT NOT NULL,
    term       TEXT NOT NULL,
    label      TEXT NOT NULL,
    term_group TEXT NOT NULL,
    code       TEXT NOT NULL,
    confirmed  BIGINT NOT NULL,
    PRIMARY KEY (field, term)
);

-- The file is not kept but written anew from its data sets, so erasing a record leaves no copy.
CREATE TABLE deliveries (
    id              TEXT PRIMARY KEY,
    projekt_id      TEXT NOT NULL,
    month           TEXT NOT NULL,
    file_name       TEXT NOT NULL UNIQUE,
    channel         TEXT NOT NULL,
    state           TEXT NOT NULL,
    data_sets       BIGINT NOT NULL,
    provisional     BIGINT NOT NULL,
    sha256          TEXT NOT NULL,
    created_at      BIGINT NOT NULL,
    created_by      TEXT NOT NULL,
    attempts        BIGINT NOT NULL,
    next_attempt_at BIGINT,
    sending_until   BIGINT,
    delivered_at    BIGINT,
    last_error      TEXT
);
CREATE INDEX deliveries_by_month ON deliveries (projekt_id, month);
CREATE INDEX deliveries_by_due ON deliveries (next_attempt_at);

CREATE TABLE delivery_sets (
    delivery TEXT NOT NULL REFERENCES deliveries (id),
    position BIGINT NOT NULL,
    export   BIGINT NOT NULL REFERENCES exports (id) ON DELETE CASCADE,
    unit     TEXT NOT NULL,
    PRIMARY KEY (delivery, position)
);
CREATE INDEX delivery_sets_by_export ON delivery_sets (export);

CREATE INDEX stations_by_projekt_id ON stations (projekt_id);
CREATE INDEX export_sets_by_key ON export_sets (leitstelle, order_number, mission_date);
CREATE INDEX export_sets_to_render_again ON export_sets (export) WHERE provisional = 1 AND is_current = 1;
CREATE INDEX record_units_by_month ON record_units (station, mission_date);
