-- Whether a part of the amount could not be read.
ALTER TABLE bills ADD COLUMN is_unknown INTEGER NOT NULL DEFAULT 0;
ALTER TABLE backlog_bills ADD COLUMN is_unknown INTEGER NOT NULL DEFAULT 0;
