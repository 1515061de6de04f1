-- There are no foreign keys. Documents are never removed, each write is one transaction, and a
-- trigger for every row would more than double the time of an import.
-- Paths and keys have the C collation: it is the fastest, it lets a prefix be an index range, and
-- no upgrade of the operating system can change its order.

-- One row: what the last start knew of the site.
CREATE TABLE docpath_site (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    default_locale text,
    locales text[] NOT NULL DEFAULT '{}',
    -- Transaction ids mean something only in the cluster that gave them out. A dump that is
    -- restored into another starts a new era, after the change with the position era_start.
    cluster bigint NOT NULL DEFAULT 0,
    era_start bigint NOT NULL DEFAULT 0
);
INSERT INTO docpath_site DEFAULT VALUES;

CREATE TABLE docpath_collections (
    id uuid PRIMARY KEY,
    name text NOT NULL UNIQUE,
    fingerprint text NOT NULL,
    version integer NOT NULL,
    nested boolean NOT NULL,
    translated_paths boolean NOT NULL
);

-- The latest version is in the document's own row, so that most reads and all creates touch no other.
CREATE TABLE docpath_documents (
    id uuid CONSTRAINT docpath_documents_pkey PRIMARY KEY,
    collection_id uuid NOT NULL,
    revision bigint NOT NULL,
    -- Hashes of the default locale's data and of the path given at creation (0 for none), by which
    -- an import recognises a row without an id.
    digest bigint NOT NULL,
    given bigint NOT NULL,
    created_at timestamptz NOT NULL,
    updated_at timestamptz NOT NULL,
    version integer NOT NULL,
    published_version integer,
    ever_published boolean NOT NULL,
    deleted boolean NOT NULL,
    parent_id uuid,
    -- By locale, each path and how it came about. Unlike the path rows, this outlives a delete.
    places json NOT NULL,
    -- By locale, slugs derived from a draft that wait for its publication.
    pending json,
    -- By locale, the values. They are read whole, and jsonb would only add two conversions.
    data json NOT NULL
);
CREATE INDEX docpath_documents_digest ON docpath_documents (digest, given);
CREATE INDEX docpath_documents_deleted ON docpath_documents (collection_id, id) WHERE deleted;

-- Every version but the latest.
CREATE TABLE docpath_versions (
    document_id uuid NOT NULL,
    created_at timestamptz NOT NULL,
    version integer NOT NULL,
    published boolean NOT NULL,
    data json NOT NULL,
    PRIMARY KEY (document_id, version)
);

-- Other programs may read this table: its name, its first four columns and its constraints hold.
CREATE TABLE byline_document_paths (
    document_id uuid NOT NULL,
    locale varchar COLLATE "C" NOT NULL,
    collection_id uuid NOT NULL,
    path varchar(255) COLLATE "C" NOT NULL,
    -- The path without case, if that differs. lower() would depend on the database's locale.
    folded text COLLATE "C",
    -- In a nested collection the parent's id, which is all zeros for a root.
    parent_id uuid,
    -- Whether the locale is another than the default.
    translated boolean NOT NULL DEFAULT false,
    PRIMARY KEY (document_id, locale),
    CONSTRAINT idx_document_paths_collection_locale_path UNIQUE (collection_id, locale, path)
);
-- Partial, so that a flat collection of lower-case paths pays for none of them.
CREATE INDEX docpath_paths_folded ON byline_document_paths (folded, collection_id, locale)
    WHERE folded IS NOT NULL;
CREATE INDEX docpath_paths_children ON byline_document_paths (parent_id, collection_id, locale, path)
    WHERE parent_id IS NOT NULL;
CREATE INDEX docpath_paths_translated ON byline_document_paths (path, collection_id) WHERE translated;

-- A former path points at a document and not at a newer path, so a redirect is always one hop.
CREATE TABLE docpath_former_paths (
    collection_id uuid NOT NULL,
    document_id uuid NOT NULL,
    locale text COLLATE "C" NOT NULL,
    path text COLLATE "C" NOT NULL,
    PRIMARY KEY (collection_id, locale, path)
);
CREATE INDEX docpath_former_paths_document ON docpath_former_paths (document_id);

CREATE TABLE docpath_redirects (
    id uuid PRIMARY KEY,
    -- from_url decoded, in NFC and without surrounding slashes.
    key text COLLATE "C" NOT NULL,
    prefix boolean NOT NULL,
    from_url text NOT NULL,
    to_url text,
    -- The document that to_url was the URL of, and the locale of that URL.
    document_id uuid,
    locale text,
    status smallint NOT NULL,
    created_at timestamptz NOT NULL,
    UNIQUE (key, prefix)
);
CREATE INDEX docpath_redirects_document ON docpath_redirects (document_id) WHERE document_id IS NOT NULL;

-- Positions are given out before the commit, so "after position n" would skip a late one. A reader
-- keeps a snapshot instead, and asks for the transactions that it could not see.
CREATE TABLE docpath_changes (
    position bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    xid xid8 NOT NULL DEFAULT pg_current_xact_id(),
    at timestamptz NOT NULL DEFAULT now(),
    -- 1 created, 2 updated, 3 path changed, 4 published, 5 unpublished, 6 deleted, 7 undeleted,
    -- 8 redirect changed.
    action smallint NOT NULL,
    collection_id uuid,
    document_id uuid,
    actor text NOT NULL,
    locale text,
    from_path text,
    to_path text,
    -- The document's other locales and paths, before and after, as a list of pairs.
    other_paths json,
    -- After a restore, the xid in the cluster before: a cursor from there may not have seen it.
    former_xid xid8
);
CREATE INDEX docpath_changes_xid ON docpath_changes (xid);
CREATE INDEX docpath_changes_former_xid ON docpath_changes (former_xid) WHERE former_xid IS NOT NULL;
CREATE INDEX docpath_changes_document ON docpath_changes (document_id) WHERE document_id IS NOT NULL;

CREATE TABLE docpath_misses (
    url text COLLATE "C" PRIMARY KEY,
    count bigint NOT NULL,
    last_seen_at timestamptz NOT NULL
);

CREATE TABLE docpath_tokens (
    name text PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('preview', 'editor')),
    hash bytea NOT NULL UNIQUE,
    created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TYPE docpath_reading AS (
    id uuid,
    collection_id uuid,
    parent_id uuid,
    revision bigint,
    version integer,
    published boolean,
    published_version integer,
    deleted boolean,
    ever_published boolean,
    created_at timestamptz,
    updated_at timestamptz,
    places json,
    rivals json,
    data text
);

-- A document as every read sees it: the latest version with `drafts`, and otherwise the published
-- one if there is one. `detail` is 'values', 'locales' (each with no values) or 'none'.
-- The planner inlines this function. OFFSET 0 keeps each step an index lookup.
CREATE FUNCTION docpath_read(document uuid, drafts boolean, detail text)
RETURNS SETOF docpath_reading LANGUAGE sql STABLE AS $$
    SELECT d.id, d.collection_id, d.parent_id, d.revision,
        coalesce(older.version, d.version),
        coalesce(d.published_version = coalesce(older.version, d.version), false),
        CASE WHEN drafts THEN d.published_version END,
        d.deleted, d.ever_published, d.created_at,
        coalesce(older.created_at, d.updated_at),
        d.places,
        -- Documents whose translated path may hide one of this document's fallback paths.
        CASE WHEN d.collection_id IN (SELECT id FROM docpath_collections WHERE translated_paths) THEN (
            SELECT json_agg(rival.places)
            FROM byline_document_paths own, LATERAL (
                SELECT document_id FROM byline_document_paths
                WHERE translated AND path = own.path AND collection_id = d.collection_id AND document_id <> d.id
                OFFSET 0
            ) other, LATERAL (
                SELECT places FROM docpath_documents
                WHERE id = other.document_id AND (drafts OR published_version IS NOT NULL)
                OFFSET 0
            ) rival
            WHERE own.document_id = d.id
        ) END,
        CASE detail
            WHEN 'values' THEN coalesce(older.data, d.data)::text
            WHEN 'locales' THEN (
                SELECT json_object_agg(locale, '{}'::json)::text
                FROM json_object_keys(coalesce(older.data, d.data)) locale
            )
        END
    FROM docpath_documents d
    LEFT JOIN LATERAL (
        SELECT version, created_at, data FROM docpath_versions
        WHERE NOT drafts AND d.published_version < d.version AND document_id = d.id AND version = d.published_version
        OFFSET 0
    ) older ON true
    WHERE d.id = document
    OFFSET 0
$$;

-- The changes that the snapshot `later` sees and `earlier` does not, in no order. The cost is that
-- of those changes alone, also while a long import is open.
CREATE FUNCTION docpath_changes_between(earlier pg_snapshot, later pg_snapshot)
RETURNS SETOF docpath_changes LANGUAGE sql STABLE AS $$
    SELECT * FROM docpath_changes
    WHERE xid >= pg_snapshot_xmax(earlier) AND xid < pg_snapshot_xmax(later) AND pg_visible_in_snapshot(xid, later)
    UNION ALL
    SELECT change.* FROM pg_snapshot_xip(earlier) running, LATERAL (
        SELECT * FROM docpath_changes WHERE pg_visible_in_snapshot(running, later) AND xid = running OFFSET 0
    ) change
    OFFSET 0
$$;
