ALTER TABLE trucks ADD COLUMN driver TEXT;  -- the id; `cost` now holds the price of its stranger visits too
ALTER TABLE trucks ADD COLUMN driver_name TEXT;
ALTER TABLE trucks ADD COLUMN paid_min REAL NOT NULL DEFAULT 0;  -- at least `min_paid_min`
ALTER TABLE trucks ADD COLUMN overtime_min REAL NOT NULL DEFAULT 0;
ALTER TABLE trucks ADD COLUMN regular_visits INTEGER NOT NULL DEFAULT 0;   -- where the usual driver is at work
ALTER TABLE trucks ADD COLUMN stranger_visits INTEGER NOT NULL DEFAULT 0;  -- of those, where it is another
ALTER TABLE actuals ADD COLUMN driver TEXT;  -- who really came; NULL: as planned

UPDATE trucks SET paid_min = end_min - start_min;

-- They add up to the revision's cost.
CREATE TABLE cost_parts (
    date           TEXT    NOT NULL,
    revision       INTEGER NOT NULL,
    tours          REAL    NOT NULL,  -- their fixed costs and km
    day_cost       REAL,              -- this and `wages` are NULL where an older ledger had only their sum
    wages          REAL,              -- for the time that the trucks are out
    least_pay      REAL    NOT NULL,  -- for the rest of `min_paid_min`
    overtime       REAL    NOT NULL,  -- on top of the wages
    strangers      REAL    NOT NULL,
    replenishments REAL    NOT NULL,
    recoveries     REAL    NOT NULL,
    PRIMARY KEY (date, revision),
    FOREIGN KEY (date, revision) REFERENCES revisions
) WITHOUT ROWID;

INSERT INTO cost_parts
WITH costs (date, revision, part, cost) AS (
    SELECT date, revision, 'tour', cost FROM tours
    UNION ALL
    SELECT date, revision, 'truck', cost FROM trucks
    UNION ALL
    SELECT date, revision, kind, cost FROM trunk_trips
)
SELECT
    date, revision, total(c.cost * (part = 'tour')),
    CASE total(c.cost * (part = 'truck')) WHEN 0 THEN 0 END,
    CASE total(c.cost * (part = 'truck')) WHEN 0 THEN 0 END,
    0, 0, 0, total(c.cost * (part = 'replenishment')), total(c.cost * (part = 'recovery'))
FROM revisions LEFT JOIN costs AS c USING (date, revision)
GROUP BY date, revision;

CREATE VIEW driven_stops AS
SELECT s.*, t.truck, k.driver
FROM stops AS s JOIN tours AS t USING (date, revision, tour) JOIN trucks AS k USING (date, revision, truck);

-- Who came to each customer: by the closing where it names somebody, else by the day's newest revision.
-- A call that failed or was cancelled is no visit, and stranded stops are not among the stops.
CREATE VIEW driver_visits AS
SELECT DISTINCT s.date, s.customer, s.driver
FROM driven_stops AS s
WHERE s.driver IS NOT NULL
    AND s.revision = (SELECT max(revision) FROM revisions WHERE date = s.date)
    AND NOT EXISTS (
        SELECT 1 FROM actuals AS a
        WHERE (a.date, a.customer) = (s.date, s.customer)
            AND a.closing = (SELECT max(closing) FROM closings WHERE date = s.date)
            AND (a.driver IS NOT NULL OR a.full_actual + a.empties_actual = 0)
    )
    AND s.deliver + s.collect > (
        SELECT total(full + empties) FROM exceptions AS e
        WHERE (e.date, e.revision, e.tour, e.customer) = (s.date, s.revision, s.tour, s.customer)
            AND e.kind = 'cancellation'
    )
UNION ALL
SELECT a.date, a.customer, a.driver
FROM actuals AS a
WHERE a.driver IS NOT NULL AND a.full_actual + a.empties_actual > 0
    AND a.closing = (SELECT max(closing) FROM closings WHERE date = a.date);

DROP VIEW history_by_day;
DROP VIEW history_by_site;
DROP VIEW site_totals;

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
    SELECT date, revision, site, 0, 0, cost, 0, 0, 0, 0, 0, 0, 1, paid_min, waiting_min FROM trucks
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
    ) AS overflow,
    (
        SELECT total(overtime_min) / 60 FROM trucks AS x
        WHERE (x.date, x.revision, x.site) = (s.date, s.revision, s.site)
    ) AS overtime_hours,
    (
        SELECT coalesce(sum(regular_visits), 0) FROM trucks AS x
        WHERE (x.date, x.revision, x.site) = (s.date, s.revision, s.site)
    ) AS regular_visits,
    (
        SELECT coalesce(sum(stranger_visits), 0) FROM trucks AS x
        WHERE (x.date, x.revision, x.site) = (s.date, s.revision, s.site)
    ) AS stranger_visits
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
    t.short_lines, t.overflow,
    t.overtime_hours, 1 - 1.0 * t.stranger_visits / nullif(t.regular_visits, 0) AS usual_share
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
        total(overtime_hours) AS overtime_hours,
        1 - 1.0 * sum(stranger_visits) / nullif(sum(regular_visits), 0) AS usual_share,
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
    p.short_lines, p.overflow, p.overtime_hours, p.usual_share
FROM planned AS p
JOIN revisions AS r USING (date, revision)
LEFT JOIN actual_totals AS a USING (date);
