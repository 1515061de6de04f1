-- The highest version that a CMS has sent for each key. No document need have the key: a delete that
-- overtakes its create leaves a row here.
CREATE TABLE docpath_source_versions (
    collection_id uuid NOT NULL,
    key text COLLATE "C" NOT NULL,
    version bigint NOT NULL,
    deleted boolean NOT NULL,
    PRIMARY KEY (collection_id, key)
);
