-- Fills and indexes the columns of the migration before. It holds up writers, and no reader.
CALL docpath_lock_tables(
    'docpath_redirects, docpath_former_paths, byline_document_paths, docpath_documents',
    'SHARE ROW EXCLUSIVE'
);

-- For the rows so far, only ASCII is folded.
UPDATE docpath_former_paths SET folded = lower(path) WHERE path <> lower(path);
UPDATE docpath_redirects SET target_key = lower(rtrim(substring(to_url FROM '^[^?#]*'), '/') COLLATE "C")
    WHERE to_url LIKE '/%';

CREATE UNIQUE INDEX docpath_documents_key ON docpath_documents (collection_id, key) WHERE key IS NOT NULL;
CREATE INDEX docpath_documents_home ON docpath_documents (collection_id) WHERE keeps_home;
CREATE UNIQUE INDEX docpath_paths_namespace ON byline_document_paths (namespace, locale, path)
    WHERE namespace IS NOT NULL;
CREATE INDEX docpath_former_paths_folded ON docpath_former_paths (folded, collection_id, locale)
    WHERE folded IS NOT NULL;
CREATE INDEX docpath_redirects_lookup ON docpath_redirects (coalesce(lookup_key, lower(key)));
-- By its start, because a target may be longer than an index entry.
CREATE INDEX docpath_redirects_target ON docpath_redirects (left(target_key, 500)) WHERE target_key IS NOT NULL;
CREATE INDEX docpath_redirects_in_memory ON docpath_redirects (id)
    WHERE num_nonnulls(syntax, query_key, host, starts_at, ends_at) > 0;
