ALTER TABLE revisions ADD COLUMN by_product INTEGER NOT NULL DEFAULT 0;
ALTER TABLE stocks ADD COLUMN empties_used INTEGER NOT NULL DEFAULT 0;  -- by production, after the close
ALTER TABLE products ADD COLUMN pallet INTEGER NOT NULL DEFAULT 1;
ALTER TABLE trunk_trips ADD COLUMN backhaul INTEGER NOT NULL DEFAULT 0;

-- `exceptions` has two more kinds: short_line, with its items in `exception_lines`, and overflow.

-- With stock by product, the columns of `stocks` in items. A product without a row holds nothing.
CREATE TABLE product_stocks (
    date                 TEXT    NOT NULL,
    revision             INTEGER NOT NULL,
    site                 TEXT    NOT NULL,
    product              TEXT    NOT NULL,
    opening_full         INTEGER NOT NULL,
    full_carried_from    TEXT,
    produced             INTEGER NOT NULL,
    replenished_in       INTEGER NOT NULL,
    replenished_out      INTEGER NOT NULL,
    loaded               INTEGER NOT NULL,
    brought_back         INTEGER NOT NULL,
    closing_full         INTEGER NOT NULL,
    opening_empties      INTEGER NOT NULL,
    empties_carried_from TEXT,
    collected            INTEGER NOT NULL,
    recovered_in         INTEGER NOT NULL,
    recovered_out        INTEGER NOT NULL,
    closing_empties      INTEGER NOT NULL,
    empties_required     INTEGER NOT NULL,
    empties_used         INTEGER NOT NULL,
    PRIMARY KEY (date, revision, site, product),
    FOREIGN KEY (date, revision, site) REFERENCES stocks
) WITHOUT ROWID;

CREATE TABLE trunk_lines (
    date     TEXT    NOT NULL,
    revision INTEGER NOT NULL,
    position INTEGER NOT NULL,  -- of the trunk trip
    product  TEXT    NOT NULL,
    quantity INTEGER NOT NULL,  -- items
    spare    INTEGER NOT NULL,  -- of those, the ones that only fill spare room
    PRIMARY KEY (date, revision, position, product),
    FOREIGN KEY (date, revision, position) REFERENCES trunk_trips
) WITHOUT ROWID;

-- With stock by product, the columns of `actual_sites` in items.
CREATE TABLE actual_products (
    date           TEXT    NOT NULL,
    closing        INTEGER NOT NULL,
    site           TEXT    NOT NULL,
    product        TEXT    NOT NULL,
    delivered      INTEGER NOT NULL,
    collected      INTEGER NOT NULL,
    full_change    INTEGER NOT NULL,
    empties_change INTEGER NOT NULL,
    PRIMARY KEY (date, closing, site, product),
    FOREIGN KEY (date, closing, site) REFERENCES actual_sites
) WITHOUT ROWID;

-- The next two tables follow from the others, as `actual_stocks` does.

-- What a day with stock by product closes with: the actual items where it is closed, else the planned ones.
CREATE TABLE closing_product_stocks (
    date            TEXT    NOT NULL,
    site            TEXT    NOT NULL,
    product         TEXT    NOT NULL,
    closing_full    INTEGER NOT NULL,
    closing_empties INTEGER NOT NULL,
    empties_used    INTEGER NOT NULL,
    PRIMARY KEY (date, site, product)
) WITHOUT ROWID;

-- The days of which a carried product is no longer what the day `source` closed with.
CREATE TABLE outdated_openings (
    date   TEXT NOT NULL,
    source TEXT NOT NULL,
    PRIMARY KEY (date, source)
) WITHOUT ROWID;

DROP VIEW history_by_day;
DROP VIEW history_by_site;
DROP VIEW site_totals;
DROP VIEW stale_days;
DROP VIEW closing_stocks;
DROP VIEW unserved_lines;

-- What each day's newest revision leaves unserved or short, in items.
CREATE VIEW unserved_lines AS
SELECT
    e.date, e.customer, coalesce(l.product, '') AS product,
    coalesce(l.full, e.full) AS full, coalesce(l.empties, e.empties) AS empties
FROM exceptions AS e LEFT JOIN exception_lines AS l USING (date, revision, position)
WHERE e.kind IN ('unserved', 'short_line') AND e.revision = (SELECT max(revision) FROM revisions WHERE date = e.date);

-- The actual close where there is one, else the planned one. The next day opens with it, less `empties_used`.
CREATE VIEW closing_stocks AS
SELECT
    s.date, s.site,
    coalesce(a.closing_full, s.closing_full) AS closing_full,
    coalesce(a.closing_empties, s.closing_empties) AS closing_empties,
    s.empties_used
FROM current_stocks AS s LEFT JOIN actual_stocks AS a USING (date, site);

-- A day is stale if its stock or its backlog is no longer what the day before closed with, or came from a stale day.
-- A closed day is past planning, and passes on what it missed.
CREATE VIEW stale_days AS
WITH RECURSIVE
    open_days AS (
        SELECT
            date, revision, carries_backlog, by_product,
            (SELECT max(date) FROM revisions WHERE date < r.date) AS source
        FROM revisions AS r JOIN current_revisions USING (date, revision)
        WHERE date NOT IN (SELECT date FROM closings)
    ),
    carried AS (
        SELECT
            today.date,
            prior.date AS source,
            NOT by_product AND (
                (today.full_carried_from IS NOT NULL AND today.opening_full != max(prior.closing_full, 0))
                OR (
                    today.empties_carried_from IS NOT NULL
                    AND today.opening_empties != max(prior.closing_empties - prior.empties_used, 0)
                )
            ) AS differs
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
        SELECT date, source FROM outdated_openings JOIN (SELECT date FROM open_days) USING (date)
        UNION
        SELECT date, source FROM backlog_differs
        UNION
        SELECT carried.date, stale.revised FROM carried JOIN stale ON carried.source = stale.date
    )
SELECT date, min(revised) AS revised FROM stale GROUP BY date;

-- Plain sums, from which the two history views take their ratios. A trunk trip counts for its depot.
CREATE VIEW site_totals AS
WITH entries (
    date, revision, site, tours, trunk_trips, cost, km, trunk_km, peak_load, capacity, unserved, shortfall,
    trucks, paid_min, waiting_min
) AS (
    SELECT date, revision, site, 1, 0, cost, km, 0, peak_load * (capacity IS NOT NULL), capacity, 0, 0, 0, 0, 0
    FROM tours
    UNION ALL
    SELECT date, revision, CASE kind WHEN 'replenishment' THEN destination ELSE origin END, 0, 1, cost, 0, km,
        0, 0, 0, 0, 0, 0, 0
    FROM trunk_trips
    UNION ALL
    SELECT date, revision, site, 0, 0, 0, 0, 0, 0, 0,
        (kind IN ('unserved', 'short_line')) * (full + empties), (kind = 'shortfall') * empties, 0, 0, 0
    FROM exceptions
    UNION ALL
    SELECT date, revision, site, 0, 0, cost, 0, 0, 0, 0, 0, 0, 1, end_min - start_min, waiting_min FROM trucks
)
SELECT
    s.date, s.revision, s.site, s.kind, s.closing_full, s.closing_empties, s.collected,
    s.loaded - s.brought_back AS delivered,
    coalesce(sum(e.tours), 0) AS tours,
    coalesce(sum(e.trunk_trips), 0) AS trunk_trips,
    total(e.cost) AS cost,
    total(e.km) AS km,
    total(e.trunk_km) AS trunk_km,
    coalesce(sum(e.peak_load), 0) AS peak_load,
    coalesce(sum(e.capacity), 0) AS capacity,
    coalesce(sum(e.unserved), 0) AS unserved,
    coalesce(sum(e.shortfall), 0) AS shortfall,
    coalesce(sum(e.trucks), 0) AS trucks,
    total(e.paid_min) / 60 AS paid_hours,
    total(e.waiting_min) / 60 AS waiting_hours,
    (
        SELECT count(*) FROM exceptions AS x
        WHERE (x.date, x.revision, x.site, x.kind) = (s.date, s.revision, s.site, 'short_line')
    ) AS short_lines,
    (
        SELECT coalesce(sum(empties), 0) FROM exceptions AS x
        WHERE (x.date, x.revision, x.site, x.kind) = (s.date, s.revision, s.site, 'overflow')
    ) AS overflow
FROM current_stocks AS s LEFT JOIN entries AS e USING (date, revision, site)
GROUP BY s.date, s.revision, s.site;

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
    s.closing_full AS actual_closing_full, s.closing_empties AS actual_closing_empties,
    t.short_lines, t.overflow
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
        sum(shortfall) AS shortfall, sum(trucks) AS trucks, sum(overflow) AS overflow,
        total(paid_hours) AS paid_hours, total(waiting_hours) AS waiting_hours,
        -- Not summed over sites, because a customer without a location has no nearest site.
        (
            SELECT coalesce(sum(full), 0) FROM exceptions AS e
            WHERE e.date = t.date AND e.revision = t.revision AND e.kind IN ('unserved', 'short_line')
        ) AS unserved_full,
        (
            SELECT coalesce(sum(empties), 0) FROM exceptions AS e
            WHERE e.date = t.date AND e.revision = t.revision AND e.kind = 'unserved'
        ) AS unserved_empties,
        (
            SELECT count(*) FROM exceptions AS e
            WHERE e.date = t.date AND e.revision = t.revision AND e.kind = 'short_line'
        ) AS short_lines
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
    (SELECT coalesce(sum(empties), 0) FROM backlog WHERE date = p.date) AS backlog_empties,
    p.short_lines, p.overflow
FROM planned AS p
JOIN revisions AS r USING (date, revision)
LEFT JOIN actual_totals AS a USING (date);
