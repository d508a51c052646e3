ALTER TABLE revisions ADD COLUMN lists_orders INTEGER NOT NULL DEFAULT 0;

-- The orders of a revision whose tables had ranges of days, served or not. Each is a customer's rows with one range.
CREATE TABLE orders (
    date          TEXT    NOT NULL,
    revision      INTEGER NOT NULL,
    customer      TEXT    NOT NULL,
    earliest_date TEXT    NOT NULL,
    latest_date   TEXT    NOT NULL,
    order_ids     TEXT    NOT NULL,  -- JSON: a list
    lines         TEXT    NOT NULL,  -- JSON: a list of [product, items to deliver, items to collect]
    PRIMARY KEY (date, revision, customer, earliest_date, latest_date),
    FOREIGN KEY (date, revision) REFERENCES revisions
) WITHOUT ROWID;

CREATE INDEX orders_by_latest_date ON orders (latest_date);

CREATE VIEW current_orders AS
SELECT * FROM orders AS o
WHERE revision = (SELECT max(revision) FROM revisions AS r WHERE r.date = o.date);
