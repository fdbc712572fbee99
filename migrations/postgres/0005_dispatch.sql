-- The control centre: its catalogues and missions, and the resuscitation register's rows.

-- Imported catalogues. The shipped ones are part of the program.
CREATE TABLE dispatch_catalogues (
    id          TEXT PRIMARY KEY,
    name        TEXT NOT NULL,
    version     TEXT NOT NULL,
    imported_at BIGINT NOT NULL,
    catalogue   TEXT NOT NULL
);

-- A working set: what lasts is written into the records. `document` is the mission's first, so
-- that erasing it also erases the address and the alarm text here.
CREATE TABLE dispatch_missions (
    number       TEXT PRIMARY KEY,
    document     TEXT REFERENCES documents (id) ON DELETE CASCADE,
    announced_at BIGINT NOT NULL,
    announcement TEXT NOT NULL,
    reading      TEXT NOT NULL
);
CREATE INDEX dispatch_missions_by_document ON dispatch_missions (document);
CREATE INDEX dispatch_missions_by_age ON dispatch_missions (announced_at);

-- A patient gets a document with the first unit. `request` is that of the crew that added the patient.
CREATE TABLE dispatch_patients (
    mission       TEXT NOT NULL REFERENCES dispatch_missions (number) ON DELETE CASCADE,
    number        BIGINT NOT NULL,
    document      TEXT REFERENCES documents (id) ON DELETE CASCADE,
    request       TEXT,
    telephone_cpr TEXT NOT NULL,
    PRIMARY KEY (mission, number)
);
CREATE INDEX dispatch_patients_by_document ON dispatch_patients (document);

CREATE TABLE dispatch_assignments (
    mission     TEXT NOT NULL REFERENCES dispatch_missions (number) ON DELETE CASCADE,
    unit        TEXT NOT NULL REFERENCES units (id),
    position    BIGINT NOT NULL,
    assigned_at BIGINT NOT NULL,
    assignment  TEXT NOT NULL,
    PRIMARY KEY (mission, unit)
);
CREATE INDEX dispatch_assignments_by_unit ON dispatch_assignments (unit, assigned_at);

-- The mission numbers that records name, to find two that may be one patient.
CREATE TABLE mission_numbers (
    record TEXT NOT NULL REFERENCES documents (id) ON DELETE CASCADE,
    unit   TEXT NOT NULL REFERENCES units (id),
    number TEXT NOT NULL,
    PRIMARY KEY (record, unit)
);
CREATE INDEX mission_numbers_by_number ON mission_numbers (number);

-- One row per patient in cardiac arrest, written when the record settles.
CREATE TABLE resuscitations (
    record       TEXT PRIMARY KEY REFERENCES documents (id) ON DELETE CASCADE,
    mission_date TEXT NOT NULL,
    course       TEXT NOT NULL,
    fields       TEXT NOT NULL
);
CREATE INDEX resuscitations_by_date ON resuscitations (mission_date);
