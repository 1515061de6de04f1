-- A server of 0.1.0 may run on while this is applied. So nothing that it reads is changed or
-- removed, and its writes are refused once a configuration has been stored. It holds up
-- readers, so all that takes time for each row is left to the next migration.

-- Takes every lock or none. Waiting for one while holding another would deadlock with a request.
CREATE PROCEDURE docpath_lock_tables(tables text, mode text) LANGUAGE plpgsql SET lock_timeout = '50ms' AS $$
BEGIN
    LOOP
        BEGIN
            EXECUTE format('LOCK %s IN %s MODE', tables, mode);
            RETURN;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(random() / 10);
        END;
    END LOOP;
END
$$;
CALL docpath_lock_tables(
    'docpath_redirects, docpath_former_paths, byline_document_paths, docpath_documents, docpath_changes, '
    'docpath_site, docpath_misses',
    'ACCESS EXCLUSIVE'
);

-- Every configuration that was applied. The last is in force, and the others are the layouts by
-- which old URLs are read: a new prefix is one row here, and none for each document.
CREATE TABLE docpath_configurations (
    generation integer PRIMARY KEY,
    source text NOT NULL,
    -- By the name that it gives them, the ids of its collections.
    collections json NOT NULL,
    applied_at timestamptz NOT NULL
);

ALTER TABLE docpath_site
    -- Of the configuration in force, or 0 for none.
    ADD generation integer NOT NULL DEFAULT 0,
    -- Rises when something changes that servers hold of the rules in memory.
    ADD rules_version bigint NOT NULL DEFAULT 0;

-- Keeps the configuration `expected` in force until the transaction ends, or fails. The check has a
-- snapshot of its own, taken after the lock, so it sees an `apply` that it had to wait for.
CREATE FUNCTION docpath_require_generation(expected integer) RETURNS integer LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(hashtextextended('docpath configuration', 0));
    IF (SELECT generation FROM docpath_site WHERE only_row) <> expected THEN
        RAISE 'the configuration has been replaced: restart with the latest docpath' USING ERRCODE = 'DP001';
    END IF;
    RETURN expected;
END
$$;

-- Every write logs a change. One that does not name its configuration is of 0.1.0.
ALTER TABLE docpath_changes
    ADD generation integer,
    -- Whether it changes the answer of more URLs than can be listed. The action 9 is "configured".
    ADD purges_all boolean NOT NULL DEFAULT false;
ALTER TABLE docpath_changes ALTER generation SET DEFAULT docpath_require_generation(0);

ALTER TABLE docpath_documents
    -- Its id in another system. A deleted document keeps it.
    ADD key text COLLATE "C",
    -- Whether it was renamed as its collection's home, and still is that.
    ADD keeps_home boolean NOT NULL DEFAULT false,
    -- The locales that the public does not see, if there are any.
    ADD withheld text[],
    -- The locales of the published version, so that a URL needs no look at the values.
    -- It is null until a document of 0.1.0 is written again.
    ADD published_locales text[];

ALTER TABLE byline_document_paths
    -- For collections that share a prefix, the id under which their paths are unique together.
    ADD namespace uuid,
    -- Whether it is the own path of a withheld translation.
    ADD withheld boolean NOT NULL DEFAULT false;

-- The path without case, if that differs.
ALTER TABLE docpath_former_paths ADD folded text COLLATE "C";
-- When the document left it, which decides between two collections that have had one URL.
ALTER TABLE docpath_former_paths ADD left_at timestamptz;
ALTER TABLE docpath_former_paths ALTER left_at SET DEFAULT clock_timestamp();

-- `key` is now only what 0.1.0 finds a rule by. A rule that it would get wrong has one that no URL has.
ALTER TABLE docpath_redirects
    -- What a rule is looked up by: its key without case and one pair of its query, or a pattern's text.
    ADD lookup_key text COLLATE "C",
    -- 'pattern' or 'regex'; null for an exact or a prefix rule.
    ADD syntax text,
    -- The key of that one pair.
    ADD query_key text,
    -- The path of to_url in lower case, by which the rules that lead to a URL are found.
    ADD target_key text COLLATE "C",
    ADD site text NOT NULL DEFAULT '',
    ADD host text,
    -- The document that was published at from_url, and hides the rule while it is public.
    ADD hidden_by uuid,
    ADD keep_tail boolean NOT NULL DEFAULT true,
    ADD keep_query boolean NOT NULL DEFAULT true,
    ADD all_locales boolean NOT NULL DEFAULT false,
    ADD only_if_found boolean NOT NULL DEFAULT false,
    ADD enabled boolean NOT NULL DEFAULT true,
    ADD starts_at timestamptz,
    ADD ends_at timestamptz,
    ADD position integer,
    ADD note text,
    ADD hits bigint NOT NULL DEFAULT 0,
    ADD last_hit_at timestamptz;

ALTER TABLE docpath_misses
    ADD site text NOT NULL DEFAULT '',
    DROP CONSTRAINT docpath_misses_pkey,
    ADD PRIMARY KEY (site, url);

-- What a re-path or an import of rules has done, in parts of a few thousand steps, for `undo`.
CREATE TABLE docpath_operations (
    id uuid NOT NULL,
    part bigint GENERATED ALWAYS AS IDENTITY,
    steps json NOT NULL,
    PRIMARY KEY (id, part)
);

-- What stands in for a published_locales that is null.
CREATE FUNCTION docpath_published_locales(document uuid) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT json_object_keys(CASE WHEN d.published_version = d.version THEN d.data ELSE (
        SELECT data FROM docpath_versions WHERE document_id = d.id AND version = d.published_version
    ) END)) FROM docpath_documents d WHERE d.id = document
$$;

CREATE TYPE docpath_stored_version AS (
    id uuid,
    collection_id uuid,
    key text,
    parent_id uuid,
    revision bigint,
    version integer,
    drafts boolean,
    published_version integer,
    deleted boolean,
    ever_published boolean,
    keeps_home boolean,
    created_at timestamptz,
    updated_at timestamptz,
    withheld text[],
    published_locales text[],
    places json,
    pending json,
    shadowed_by json,
    data text
);

-- A document as every read sees it: the latest version with `drafts`, and otherwise the published
-- one if there is one. It takes the place of docpath_read, which only 0.1.0 calls.
-- The planner inlines this function. OFFSET 0 keeps each step an index lookup.
CREATE FUNCTION docpath_read_version(document uuid, drafts boolean, with_values boolean)
RETURNS SETOF docpath_stored_version LANGUAGE sql STABLE AS $$
    SELECT d.id, d.collection_id, d.key, d.parent_id, d.revision, coalesce(older.version, d.version), drafts,
        d.published_version, d.deleted, d.ever_published, d.keeps_home, d.created_at,
        coalesce(older.created_at, d.updated_at), d.withheld,
        CASE WHEN drafts OR NOT with_values THEN coalesce(d.published_locales, docpath_published_locales(d.id)) END,
        d.places,
        CASE WHEN drafts THEN d.pending END,
        -- Documents whose translated path may hide one of this document's fallback paths.
        CASE WHEN d.collection_id IN (SELECT id FROM docpath_collections WHERE translated_paths) THEN (
            SELECT json_agg(nearer.places::jsonb - ARRAY(
                SELECT locale::text FROM byline_document_paths WHERE document_id = other.document_id AND withheld AND NOT drafts
            ))
            FROM byline_document_paths own, LATERAL (
                SELECT document_id FROM byline_document_paths
                WHERE translated AND path = own.path AND document_id <> d.id AND (drafts OR NOT withheld)
                    AND coalesce(namespace, collection_id) = coalesce(own.namespace, own.collection_id)
                OFFSET 0
            ) other, LATERAL (
                SELECT places FROM docpath_documents
                WHERE id = other.document_id AND (drafts OR published_version IS NOT NULL)
                OFFSET 0
            ) nearer
            WHERE own.document_id = d.id
        ) END,
        CASE WHEN with_values THEN coalesce(older.data, d.data)::text END
    FROM docpath_documents d
    LEFT JOIN LATERAL (
        SELECT version, created_at, data FROM docpath_versions
        WHERE NOT drafts AND d.published_version < d.version AND document_id = d.id AND version = d.published_version
        OFFSET 0
    ) older ON true
    WHERE d.id = document
    OFFSET 0
$$;
