-- The work list and questions to crews.

-- Each ends in the list's order, so that a page is one short walk along an index.
CREATE INDEX work_list_by_state ON records (state, started_at, id);
CREATE INDEX work_list_by_station ON record_units (station, state, started_at, record);
CREATE INDEX work_list_by_order_number ON record_units (order_number, state, started_at, record);
CREATE INDEX work_list_approvals ON records (id) WHERE approvals > 0;

-- `asked_by` is an account's name, and `answered_by` the id of a member of staff.
CREATE TABLE questions (
    id          TEXT PRIMARY KEY,
    document    TEXT NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    unit        TEXT NOT NULL REFERENCES units (id),
    question    TEXT NOT NULL,
    asked_by    TEXT NOT NULL,
    asked_at    BIGINT NOT NULL,
    answer      TEXT,
    answered_by TEXT,
    answered_at BIGINT,
    closed      BIGINT NOT NULL
);
CREATE INDEX questions_by_document ON questions (document);
CREATE INDEX open_questions ON questions (unit, document) WHERE closed = 0;
