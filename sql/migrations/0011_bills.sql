-- A customer's order numbers and amount, where its orders state any.
CREATE TABLE bills (
    date       TEXT    NOT NULL,
    revision   INTEGER NOT NULL,
    customer   TEXT    NOT NULL,
    order_ids  TEXT    NOT NULL,  -- JSON: a list
    amount_due REAL,
    at_stops   REAL,              -- the part of it that the plan's visits collect
    carried    REAL,              -- the part of it that came with the backlog
    PRIMARY KEY (date, revision, customer),
    FOREIGN KEY (date, revision) REFERENCES revisions
) WITHOUT ROWID;

-- Those that go with the backlog at the end of a day. Worked out again whenever the backlog is.
CREATE TABLE backlog_bills (
    date       TEXT NOT NULL,
    customer   TEXT NOT NULL,
    order_ids  TEXT NOT NULL,
    amount_due REAL,
    PRIMARY KEY (date, customer)
) WITHOUT ROWID;
