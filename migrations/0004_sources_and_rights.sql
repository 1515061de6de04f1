-- The highest version that a CMS has sent for each key. No document need have the key: a delete that
-- overtakes its create leaves a row here.
CREATE TABLE docpath_source_versions (
    collection_id uuid NOT NULL,
    key text COLLATE "C" NOT NULL,
    version bigint NOT NULL,
    deleted boolean NOT NULL,
    PRIMARY KEY (collection_id, key)
);

CALL docpath_lock_tables('docpath_tokens, docpath_changes, docpath_collections', 'ACCESS EXCLUSIVE');

-- A token with any limit has a role that 0.1.0 does not know, and so grants nothing there.
ALTER TABLE docpath_tokens
    DROP CONSTRAINT docpath_tokens_role_check,
    -- Null for all of its role's.
    ADD rights text[],
    -- By name, as a token may be made before its collection is in force. Null for all.
    ADD collections text[],
    ADD expires_at timestamptz;

CREATE FUNCTION docpath_follow_rename() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE docpath_tokens SET collections = array_replace(collections, old.name, new.name) WHERE old.name = ANY(collections);
    RETURN NULL;
END
$$;
CREATE TRIGGER docpath_follow_rename AFTER UPDATE OF name ON docpath_collections
    FOR EACH ROW WHEN (old.name <> new.name) EXECUTE FUNCTION docpath_follow_rename();

-- Tokens for a browser. Each ends with the token that it was made by, whose hash is `issuer`.
CREATE TABLE docpath_issued_tokens (
    hash bytea PRIMARY KEY,
    issuer bytea NOT NULL,
    name text NOT NULL,
    rights text[] NOT NULL,
    collections text[],
    expires_at timestamptz NOT NULL
);
CREATE INDEX docpath_issued_tokens_expiry ON docpath_issued_tokens (expires_at);

-- Whether a token that may not see drafts is told of it. For the rows of 0.1.0 that is not known.
ALTER TABLE docpath_changes ADD is_public boolean NOT NULL DEFAULT false;
