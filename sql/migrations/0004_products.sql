-- The day's products table.
CREATE TABLE products (
    date     TEXT    NOT NULL,
    revision INTEGER NOT NULL,
    product  TEXT    NOT NULL,
    name     TEXT    NOT NULL,
    units    REAL    NOT NULL,  -- the room of one item
    kg       REAL    NOT NULL,
    empty_kg REAL    NOT NULL,
    PRIMARY KEY (date, revision, product),
    FOREIGN KEY (date, revision) REFERENCES revisions
) WITHOUT ROWID;

-- Lines count items, not units. Their product need not be in `products`, and is '' for rows that named none.
CREATE TABLE stop_lines (
    date     TEXT    NOT NULL,
    revision INTEGER NOT NULL,
    tour     TEXT    NOT NULL,
    position INTEGER NOT NULL,  -- of the stop
    product  TEXT    NOT NULL,
    deliver  INTEGER NOT NULL,
    collect  INTEGER NOT NULL,
    PRIMARY KEY (date, revision, tour, position, product),
    FOREIGN KEY (date, revision, tour, position) REFERENCES stops
) WITHOUT ROWID;

CREATE TABLE exception_lines (
    date     TEXT    NOT NULL,
    revision INTEGER NOT NULL,
    position INTEGER NOT NULL,  -- of the exception
    product  TEXT    NOT NULL,
    full     INTEGER NOT NULL,
    empties  INTEGER NOT NULL,
    PRIMARY KEY (date, revision, position, product),
    FOREIGN KEY (date, revision, position) REFERENCES exceptions
) WITHOUT ROWID;

ALTER TABLE tours ADD COLUMN max_kg REAL;  -- NULL: no limit
ALTER TABLE tours ADD COLUMN peak_kg REAL NOT NULL DEFAULT 0;
ALTER TABLE stops ADD COLUMN deliver_kg REAL NOT NULL DEFAULT 0;
ALTER TABLE stops ADD COLUMN collect_kg REAL NOT NULL DEFAULT 0;

-- These three are for unserved customers, and NULL for other exceptions.
ALTER TABLE exceptions ADD COLUMN full_kg REAL;
ALTER TABLE exceptions ADD COLUMN empties_kg REAL;
ALTER TABLE exceptions ADD COLUMN priority INTEGER;

UPDATE exceptions SET full_kg = 0, empties_kg = 0, priority = 0 WHERE kind = 'unserved';
