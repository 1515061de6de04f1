-- What lists are searched and sorted by. It holds up readers, and takes no time for each row.
CALL docpath_lock_tables('docpath_documents, docpath_versions, docpath_collections', 'ACCESS EXCLUSIVE');

-- These have no index: one of trigrams would double the time of an import. Postgres cannot fold
-- case apart from its locale, so docpath fills them in for the rows so far.
ALTER TABLE docpath_documents
    -- The titles of all locales without case, one on a line.
    ADD search_titles text COLLATE "C",
    -- By locale, what its title is sorted by. It is null if that is search_titles for every locale.
    ADD sort_titles jsonb,
    -- The paths of all locales without case, one on a line.
    ADD search_paths text COLLATE "C";
ALTER TABLE docpath_versions ADD search_titles text COLLATE "C", ADD sort_titles jsonb;

-- The field that all of the collection's search_titles come from: empty for none, null until they are filled in.
ALTER TABLE docpath_collections ADD title_field text;

-- So that a list can read a large table with several processes.
ALTER FUNCTION docpath_published_locales PARALLEL SAFE;
