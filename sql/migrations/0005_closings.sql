-- What really happened on a day. A day's closings are numbered, and the last one holds.
CREATE TABLE closings (
    date      TEXT    NOT NULL,
    closing   INTEGER NOT NULL CHECK (closing >= 1),
    revision  INTEGER NOT NULL,  -- the plan that it is measured against
    closed_at TEXT    NOT NULL,
    version   TEXT    NOT NULL,
    PRIMARY KEY (date, closing),
    FOREIGN KEY (date, revision) REFERENCES revisions
) WITHOUT ROWID;

-- In units, for every customer of the day. `*_left` is what the customer is still owed.
CREATE TABLE actuals (
    date            TEXT    NOT NULL,
    closing         INTEGER NOT NULL,
    customer        TEXT    NOT NULL,
    note            TEXT    NOT NULL,
    carry           INTEGER NOT NULL,  -- 0: its backlog is dropped
    full_ordered    INTEGER NOT NULL,
    full_planned    INTEGER NOT NULL,
    full_actual     INTEGER NOT NULL,
    full_left       INTEGER NOT NULL,
    empties_ordered INTEGER NOT NULL,
    empties_planned INTEGER NOT NULL,
    empties_actual  INTEGER NOT NULL,
    empties_left    INTEGER NOT NULL,
    PRIMARY KEY (date, closing, customer),
    FOREIGN KEY (date, closing) REFERENCES closings
) WITHOUT ROWID;

-- The same in items. The product is '' for rows that named none.
CREATE TABLE actual_lines (
    date            TEXT    NOT NULL,
    closing         INTEGER NOT NULL,
    customer        TEXT    NOT NULL,
    product         TEXT    NOT NULL,
    full_ordered    INTEGER NOT NULL,
    full_planned    INTEGER NOT NULL,
    full_actual     INTEGER NOT NULL,
    full_left       INTEGER NOT NULL,
    empties_ordered INTEGER NOT NULL,
    empties_planned INTEGER NOT NULL,
    empties_actual  INTEGER NOT NULL,
    empties_left    INTEGER NOT NULL,
    PRIMARY KEY (date, closing, customer, product),
    FOREIGN KEY (date, closing, customer) REFERENCES actuals
) WITHOUT ROWID;

CREATE TABLE actual_sites (
    date           TEXT    NOT NULL,
    closing        INTEGER NOT NULL,
    site           TEXT    NOT NULL,
    delivered      INTEGER NOT NULL,
    collected      INTEGER NOT NULL,
    full_change    INTEGER NOT NULL,  -- from the opening stock to the close
    empties_change INTEGER NOT NULL,
    PRIMARY KEY (date, closing, site),
    FOREIGN KEY (date, closing) REFERENCES closings
) WITHOUT ROWID;

ALTER TABLE revisions ADD COLUMN carries_backlog INTEGER NOT NULL DEFAULT 0;
ALTER TABLE revisions ADD COLUMN breakdowns INTEGER NOT NULL DEFAULT 0;  -- trucks that are out for the day
ALTER TABLE revisions ADD COLUMN overdraft INTEGER NOT NULL DEFAULT 0;   -- units that left beyond the stock

-- The backlog as a revision found it, in items.
CREATE TABLE opening_backlog (
    date     TEXT    NOT NULL,
    revision INTEGER NOT NULL,
    customer TEXT    NOT NULL,
    product  TEXT    NOT NULL,
    full     INTEGER NOT NULL,
    empties  INTEGER NOT NULL,
    carried  INTEGER NOT NULL,  -- 0: only listed on the sheets
    PRIMARY KEY (date, revision, customer, product),
    FOREIGN KEY (date, revision) REFERENCES revisions
) WITHOUT ROWID;

-- The next three tables follow from the others. A day's rows are written again when it, or a day before it, changes.

-- What is owed at the end of a day, in units.
CREATE TABLE backlog (
    date     TEXT    NOT NULL,
    customer TEXT    NOT NULL,
    full     INTEGER NOT NULL,
    empties  INTEGER NOT NULL,
    PRIMARY KEY (date, customer)
) WITHOUT ROWID;

-- The same in items.
CREATE TABLE backlog_lines (
    date     TEXT    NOT NULL,
    customer TEXT    NOT NULL,
    product  TEXT    NOT NULL,
    full     INTEGER NOT NULL,
    empties  INTEGER NOT NULL,
    PRIMARY KEY (date, customer, product)
) WITHOUT ROWID;

-- The stocks at the end of a closed day.
CREATE TABLE actual_stocks (
    date            TEXT    NOT NULL,
    site            TEXT    NOT NULL,
    closing_full    INTEGER NOT NULL,
    closing_empties INTEGER NOT NULL,
    PRIMARY KEY (date, site)
) WITHOUT ROWID;

CREATE VIEW current_closings AS
SELECT * FROM closings AS c WHERE closing = (SELECT max(closing) FROM closings WHERE date = c.date);

-- What each day's newest revision leaves unserved, in items.
CREATE VIEW unserved_lines AS
SELECT
    e.date, e.customer, coalesce(l.product, '') AS product,
    coalesce(l.full, e.full) AS full, coalesce(l.empties, e.empties) AS empties
FROM exceptions AS e LEFT JOIN exception_lines AS l USING (date, revision, position)
WHERE e.kind = 'unserved' AND e.revision = (SELECT max(revision) FROM revisions WHERE date = e.date);

-- No day was closed until now, so each left what it had not served.
INSERT INTO backlog_lines
SELECT date, customer, product, sum(full), sum(empties) FROM unserved_lines GROUP BY date, customer, product;

INSERT INTO backlog
SELECT date, customer, sum(full), sum(empties) FROM exceptions JOIN current_revisions USING (date, revision)
WHERE kind = 'unserved' GROUP BY date, customer;

-- What the next day opens with: the actual close where there is one, else the planned one.
CREATE VIEW closing_stocks AS
SELECT
    s.date, s.site,
    coalesce(a.closing_full, s.closing_full) AS closing_full,
    coalesce(a.closing_empties, s.closing_empties) AS closing_empties
FROM current_stocks AS s LEFT JOIN actual_stocks AS a USING (date, site);

DROP VIEW history_by_day;
DROP VIEW history_by_site;
DROP VIEW stale_days;

-- A day is stale if its stock or its backlog is no longer what the day before closed with, or came from a stale day.
-- A closed day is past planning, and passes on what it missed.
CREATE VIEW stale_days AS
WITH RECURSIVE
    open_days AS (
        SELECT date, revision, carries_backlog, (SELECT max(date) FROM revisions WHERE date < r.date) AS source
        FROM revisions AS r JOIN current_revisions USING (date, revision)
        WHERE date NOT IN (SELECT date FROM closings)
    ),
    carried AS (
        SELECT
            today.date,
            prior.date AS source,
            (today.full_carried_from IS NOT NULL AND today.opening_full != max(prior.closing_full, 0))
            OR (today.empties_carried_from IS NOT NULL AND today.opening_empties != max(prior.closing_empties, 0))
                AS differs
        FROM open_days
        JOIN stocks AS today USING (date, revision)
        JOIN closing_stocks AS prior
            ON prior.site = today.site
            AND prior.date = (SELECT max(date) FROM current_stocks WHERE site = today.site AND date < today.date)
        WHERE coalesce(today.full_carried_from, today.empties_carried_from) IS NOT NULL
    ),
    backlog_differs AS (
        SELECT date, source FROM open_days AS today
        WHERE source IS NOT NULL AND (carries_backlog OR source IN (SELECT date FROM closings)) AND EXISTS (
            SELECT 1 FROM (
                SELECT customer, product, full, empties FROM backlog_lines WHERE date = today.source
                UNION ALL
                SELECT customer, product, -full, -empties FROM opening_backlog
                WHERE date = today.date AND revision = today.revision
            )
            GROUP BY customer, product HAVING sum(full) != 0 OR sum(empties) != 0
        )
    ),
    stale (date, revised) AS (
        SELECT date, source FROM carried WHERE differs
        UNION
        SELECT date, source FROM backlog_differs
        UNION
        SELECT carried.date, stale.revised FROM carried JOIN stale ON carried.source = stale.date
    )
SELECT date, min(revised) AS revised FROM stale GROUP BY date;

-- A customer who got more than was ordered does not make up for another.
CREATE VIEW actual_totals AS
SELECT
    c.date, c.closing,
    coalesce(sum(a.full_ordered), 0) AS ordered,
    coalesce(sum(a.full_planned), 0) AS planned_delivered,
    coalesce(sum(a.full_actual), 0) AS actual_delivered,
    1.0 * sum(min(a.full_actual, a.full_ordered)) / nullif(sum(a.full_ordered), 0) AS fill_rate,
    coalesce(sum(a.empties_planned), 0) AS planned_collected,
    coalesce(sum(a.empties_actual), 0) AS actual_collected
FROM current_closings AS c LEFT JOIN actuals AS a USING (date, closing)
GROUP BY c.date;

CREATE VIEW history_by_site AS
SELECT
    t.date, t.revision, t.site, t.kind, t.cost,
    t.cost / nullif(t.delivered, 0) AS cost_per_unit,
    t.delivered, t.collected, t.tours, t.trunk_trips, t.km, t.trunk_km,
    1.0 * t.peak_load / nullif(t.capacity, 0) AS truck_fill,
    t.unserved, t.shortfall, r.gap, t.closing_full, t.closing_empties,
    t.date IN (SELECT date FROM stale_days) AS stale,
    t.trucks, t.paid_hours, t.waiting_hours,
    c.closing, a.delivered AS actual_delivered, a.collected AS actual_collected,
    s.closing_full AS actual_closing_full, s.closing_empties AS actual_closing_empties
FROM site_totals AS t
JOIN revisions AS r USING (date, revision)
LEFT JOIN current_closings AS c ON c.date = t.date
LEFT JOIN actual_sites AS a ON (a.date, a.closing, a.site) = (t.date, c.closing, t.site)
LEFT JOIN actual_stocks AS s ON (s.date, s.site) = (t.date, t.site);

CREATE VIEW history_by_day AS
WITH planned AS (
    SELECT
        t.date, t.revision,
        sum(delivered) AS delivered, sum(collected) AS collected, sum(tours) AS tours, sum(trunk_trips) AS trunk_trips,
        total(km) AS km, total(trunk_km) AS trunk_km, 1.0 * sum(peak_load) / nullif(sum(capacity), 0) AS truck_fill,
        sum(shortfall) AS shortfall, sum(trucks) AS trucks,
        total(paid_hours) AS paid_hours, total(waiting_hours) AS waiting_hours,
        -- Not summed over sites, because a customer without a location has no nearest site.
        (
            SELECT coalesce(sum(full), 0) FROM exceptions AS e
            WHERE e.date = t.date AND e.revision = t.revision AND e.kind = 'unserved'
        ) AS unserved_full,
        (
            SELECT coalesce(sum(empties), 0) FROM exceptions AS e
            WHERE e.date = t.date AND e.revision = t.revision AND e.kind = 'unserved'
        ) AS unserved_empties
    FROM site_totals AS t GROUP BY t.date, t.revision
)
SELECT
    p.date, p.revision, r.status, r.cost,
    r.cost / nullif(p.delivered, 0) AS cost_per_unit,
    p.delivered, p.collected, p.tours, p.trunk_trips, p.km, p.trunk_km, p.truck_fill,
    p.unserved_full + p.unserved_empties AS unserved,
    p.shortfall, r.gap,
    p.date IN (SELECT date FROM stale_days) AS stale,
    p.trucks, p.paid_hours, p.waiting_hours,
    a.closing,
    coalesce(a.ordered, p.delivered + p.unserved_full) AS ordered,
    coalesce(a.planned_delivered, p.delivered) AS planned_delivered,
    a.actual_delivered,
    1.0 * coalesce(a.planned_delivered, p.delivered) / nullif(coalesce(a.ordered, p.delivered + p.unserved_full), 0)
        AS planned_fill_rate,
    a.fill_rate,
    coalesce(a.planned_collected, p.collected) AS planned_collected,
    a.actual_collected,
    (SELECT coalesce(sum(full), 0) FROM backlog WHERE date = p.date) AS backlog,
    (SELECT coalesce(sum(empties), 0) FROM backlog WHERE date = p.date) AS backlog_empties
FROM planned AS p
JOIN revisions AS r USING (date, revision)
LEFT JOIN actual_totals AS a USING (date);
