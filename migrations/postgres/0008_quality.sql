-- Quality indicators.

-- One row for each station that attended the patient of a finalized record. It can be worked out again.
-- `outcomes` is JSON by indicator, and `definitions` names the version that they were worked out under.
CREATE TABLE quality_facts (
    record        TEXT COLLATE "C" NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    station       TEXT COLLATE "C" NOT NULL,
    mission_date  TEXT COLLATE "C" NOT NULL,
    order_numbers TEXT NOT NULL,
    definitions   TEXT NOT NULL,
    outcomes      TEXT NOT NULL,
    PRIMARY KEY (record, station)
);
CREATE INDEX quality_facts_by_date ON quality_facts (station, mission_date);
