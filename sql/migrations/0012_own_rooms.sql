-- The room of one item, where a customer's own rows describe a product. It takes the place of `products.units`.
CREATE TABLE own_rooms (
    date        TEXT    NOT NULL,
    revision    INTEGER NOT NULL,
    customer    TEXT    NOT NULL,
    product     TEXT    NOT NULL,
    units       REAL    NOT NULL,
    empty_units REAL    NOT NULL,
    PRIMARY KEY (date, revision, customer, product),
    FOREIGN KEY (date, revision) REFERENCES revisions
) WITHOUT ROWID;

DROP VIEW actual_totals;

-- More of one product does not make up for another, nor does more for one customer. A customer's ordered units count
-- as filled by the share of their room that was delivered as ordered.
CREATE VIEW actual_totals AS
SELECT
    c.date, c.closing,
    coalesce(sum(a.full_ordered), 0) AS ordered,
    coalesce(sum(a.full_planned), 0) AS planned_delivered,
    coalesce(sum(a.full_actual), 0) AS actual_delivered,
    total(a.full_ordered * CASE WHEN a.carry AND a.full_left = 0 THEN 1 ELSE (  -- most lack nothing, and need no lines
        SELECT
            total(min(l.full_actual, l.full_ordered) * coalesce(o.units, p.units, 1))
            / nullif(total(l.full_ordered * coalesce(o.units, p.units, 1)), 0)
        FROM actual_lines AS l
        LEFT JOIN products AS p ON (p.date, p.revision, p.product) = (c.date, c.revision, l.product)
        LEFT JOIN own_rooms AS o
            ON (o.date, o.revision, o.customer, o.product) = (c.date, c.revision, l.customer, l.product)
        WHERE (l.date, l.closing, l.customer) = (a.date, a.closing, a.customer)
    ) END) / nullif(sum(a.full_ordered), 0) AS fill_rate,
    coalesce(sum(a.empties_planned), 0) AS planned_collected,
    coalesce(sum(a.empties_actual), 0) AS actual_collected
FROM current_closings AS c LEFT JOIN actuals AS a USING (date, closing)
GROUP BY c.date;
