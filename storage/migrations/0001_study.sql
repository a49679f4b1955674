-- A study is its audit trail. Each entry may carry a record of what it added
-- and an imported file; replaying the records in order gives the study.
CREATE TABLE audit (
    number    INTEGER PRIMARY KEY,
    time      TEXT NOT NULL, -- RFC 3339, UTC
    account   TEXT NOT NULL,
    name      TEXT NOT NULL,
    role      TEXT NOT NULL,
    action    TEXT NOT NULL,
    old_value TEXT NOT NULL,
    new_value TEXT NOT NULL,
    reason    TEXT NOT NULL,
    version   TEXT NOT NULL,
    covers    TEXT NOT NULL, -- SHA-256 of the entry's record and file
    hash      TEXT NOT NULL  -- SHA-256 of the previous hash and the columns above
) STRICT;

CREATE TABLE records (
    entry   INTEGER PRIMARY KEY,
    content TEXT NOT NULL -- JSON
) STRICT;

CREATE TABLE files (
    entry   INTEGER PRIMARY KEY,
    name    TEXT NOT NULL,
    sha256  TEXT NOT NULL,
    content BLOB NOT NULL
) STRICT;

-- One row, which makes the removal of the last entries visible.
CREATE TABLE head (
    entries INTEGER NOT NULL,
    seal    TEXT NOT NULL
) STRICT;

-- These stop a slip in a database browser. The hashes show the rest.
CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'a study is append-only'); END;
CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'a study is append-only'); END;
CREATE TRIGGER records_no_update BEFORE UPDATE ON records BEGIN SELECT RAISE(ABORT, 'a study is append-only'); END;
CREATE TRIGGER records_no_delete BEFORE DELETE ON records BEGIN SELECT RAISE(ABORT, 'a study is append-only'); END;
CREATE TRIGGER files_no_update BEFORE UPDATE ON files BEGIN SELECT RAISE(ABORT, 'a study is append-only'); END;
CREATE TRIGGER files_no_delete BEFORE DELETE ON files BEGIN SELECT RAISE(ABORT, 'a study is append-only'); END;
