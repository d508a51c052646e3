ALTER TABLE actuals ADD COLUMN due REAL;   -- the cash that its stops were to collect; NULL: none
ALTER TABLE actuals ADD COLUMN paid REAL;  -- NULL: not stated

-- What a truck's day really took, where the actuals say. The truck is one of the closing's revision.
CREATE TABLE actual_trucks (
    date    TEXT    NOT NULL,
    closing INTEGER NOT NULL,
    truck   TEXT    NOT NULL,
    km      REAL,
    hours   REAL,
    PRIMARY KEY (date, closing, truck),
    FOREIGN KEY (date, closing) REFERENCES closings
) WITHOUT ROWID;

-- The revision that was carried out: the one that was closed, or else the newest.
CREATE VIEW driven_revisions AS
SELECT r.date, coalesce(c.revision, r.revision) AS revision, c.closing
FROM current_revisions AS r LEFT JOIN current_closings AS c USING (date);

-- Its trucks, planned against actual. `cost` includes the tours, and `hours` is the time that the truck is out.
CREATE VIEW driven_trucks AS
SELECT
    d.date, d.revision, d.closing, k.truck, k.site, k.driver, k.driver_name,
    k.cost + total(t.cost) AS cost, total(t.km) AS km, a.km AS actual_km,
    (k.end_min - k.start_min) / 60 AS hours, a.hours AS actual_hours
FROM driven_revisions AS d
JOIN trucks AS k USING (date, revision)
JOIN tours AS t USING (date, revision, truck)
LEFT JOIN actual_trucks AS a ON (a.date, a.closing, a.truck) = (d.date, d.closing, k.truck)
GROUP BY d.date, k.truck;

-- Items that changed hands: as closed, or else as planned. A cancellation is a negative row.
CREATE VIEW customer_movements AS
SELECT date, customer, product, full_actual AS delivered, empties_actual AS collected
FROM current_closings CROSS JOIN actual_lines USING (date, closing)
UNION ALL
SELECT d.date, s.customer, coalesce(l.product, ''), coalesce(l.deliver, s.deliver), coalesce(l.collect, s.collect)
FROM driven_revisions AS d CROSS JOIN stops AS s USING (date, revision)
LEFT JOIN stop_lines AS l USING (date, revision, tour, position)
WHERE d.closing IS NULL
UNION ALL
SELECT d.date, e.customer, coalesce(l.product, ''), -coalesce(l.full, e.full), -coalesce(l.empties, e.empties)
FROM driven_revisions AS d CROSS JOIN exceptions AS e USING (date, revision)
LEFT JOIN exception_lines AS l USING (date, revision, position)
WHERE d.closing IS NULL AND e.kind = 'cancellation';
