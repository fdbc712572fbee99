-- Pre-notifications. What the board says of the patient is read from the record each time.

-- `closed_at`: the hospital has taken it off the board. `withdrawn_at`: the crew has.
CREATE TABLE pre_notifications (
    id               TEXT PRIMARY KEY,
    document         TEXT NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    unit             TEXT NOT NULL REFERENCES units (id),
    hospital         TEXT NOT NULL REFERENCES hospitals (id),
    position         BIGINT NOT NULL,
    arrival_at       BIGINT NOT NULL,
    first_arrival_at BIGINT NOT NULL,
    note             TEXT,
    announced_at     BIGINT NOT NULL,
    acknowledged_at  BIGINT,
    withdrawn_at     BIGINT,
    closed_at        BIGINT
);
CREATE INDEX pre_notifications_by_document ON pre_notifications (document);
CREATE INDEX pre_notifications_by_hospital ON pre_notifications (hospital, closed_at);
