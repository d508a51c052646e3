CREATE TABLE trucks (
    date            TEXT    NOT NULL,
    revision        INTEGER NOT NULL,
    truck           TEXT    NOT NULL,
    site            TEXT    NOT NULL,
    vehicle_type    TEXT,
    start_min       REAL    NOT NULL,  -- the first departure
    end_min         REAL    NOT NULL,  -- the last return
    break_start_min REAL,
    waiting_min     REAL    NOT NULL,  -- at doors and between tours, less reloading and the break
    cost            REAL    NOT NULL,  -- the day cost and the wages
    PRIMARY KEY (date, revision, truck),
    FOREIGN KEY (date, revision) REFERENCES revisions
) WITHOUT ROWID;

ALTER TABLE tours ADD COLUMN truck TEXT;

-- Until now each tour had a truck of its own, at no cost. They get the names that a rebuilt ledger gives them.
CREATE TEMPORARY TABLE own_trucks (date TEXT, revision INTEGER, tour TEXT, truck TEXT, waiting_min REAL,
    PRIMARY KEY (date, revision, tour));

INSERT INTO own_trucks
SELECT
    r.date, r.revision, json_extract(tour.value, '$.id'),
    json_extract(tour.value, '$.site') || '-T' || row_number() OVER (
        PARTITION BY r.date, r.revision, json_extract(tour.value, '$.site') ORDER BY tour.key
    ),
    (
        SELECT total(minutes) FROM (
            SELECT json_extract(stop.value, '$.start_min') - json_extract(stop.value, '$.arrive_min') AS minutes
            FROM json_each(tour.value, '$.stops') AS stop
        )
        WHERE minutes > 0.001  -- less is rounding
    )
FROM revisions AS r, json_each(r.plan, '$.tours') AS tour;

INSERT INTO trucks
SELECT date, revision, own.truck, site, vehicle_type, depart_min, return_min, NULL, waiting_min, 0
FROM tours JOIN own_trucks AS own USING (date, revision, tour);

UPDATE tours SET truck = (
    SELECT truck FROM own_trucks AS own
    WHERE own.date = tours.date AND own.revision = tours.revision AND own.tour = tours.tour
);

DROP TABLE own_trucks;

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
        (kind = 'unserved') * (full + empties), (kind = 'shortfall') * empties, 0, 0, 0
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
    total(e.waiting_min) / 60 AS waiting_hours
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
    t.trucks, t.paid_hours, t.waiting_hours
FROM site_totals AS t JOIN revisions AS r USING (date, revision);

CREATE VIEW history_by_day AS
SELECT
    r.date, r.revision, r.status, r.cost,
    r.cost / nullif(sum(t.delivered), 0) AS cost_per_unit,
    sum(t.delivered) AS delivered,
    sum(t.collected) AS collected,
    sum(t.tours) AS tours,
    sum(t.trunk_trips) AS trunk_trips,
    total(t.km) AS km,
    total(t.trunk_km) AS trunk_km,
    1.0 * sum(t.peak_load) / nullif(sum(t.capacity), 0) AS truck_fill,
    -- Not summed over sites, because a customer without a location has no nearest site.
    (
        SELECT coalesce(sum(full + empties), 0) FROM exceptions AS e
        WHERE e.date = r.date AND e.revision = r.revision AND e.kind = 'unserved'
    ) AS unserved,
    sum(t.shortfall) AS shortfall,
    r.gap,
    r.date IN (SELECT date FROM stale_days) AS stale,
    sum(t.trucks) AS trucks,
    total(t.paid_hours) AS paid_hours,
    total(t.waiting_hours) AS waiting_hours
FROM site_totals AS t JOIN revisions AS r USING (date, revision)
GROUP BY r.date, r.revision;
