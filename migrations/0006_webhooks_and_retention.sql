-- Only new tables, so it takes no lock that a running server could wait for.

-- The change log is the outbox, and each webhook is a cursor in it. The server that holds the lease
-- delivers. A lease, unlike a session's lock, ends by itself and works behind a transaction pooler.
CREATE TABLE docpath_webhooks (
    url text COLLATE "C" PRIMARY KEY,
    -- Everything before it has been delivered.
    cursor text NOT NULL,
    holder uuid,
    leased_until timestamptz
);

-- One row: the highest position and transaction id that retention has taken from the change log.
CREATE TABLE docpath_pruned (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    position bigint NOT NULL DEFAULT 0,
    xid bigint NOT NULL DEFAULT 0
);
INSERT INTO docpath_pruned DEFAULT VALUES;

-- The running servers that are behind a pooler, where they cannot hold a lock to say so.
CREATE TABLE docpath_servers (
    id uuid PRIMARY KEY,
    seen_at timestamptz NOT NULL
);
