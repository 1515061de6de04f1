-- Finds the documents that point at another. It holds up writers, and no reader.
CALL docpath_lock_tables('docpath_documents, docpath_versions', 'SHARE ROW EXCLUSIVE');

-- Every id among the strings of a JSON text.
CREATE FUNCTION docpath_ids(json_text text) RETURNS uuid[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1000 AS $$
BEGIN
    RETURN ARRAY(
        SELECT part::uuid FROM string_to_table(json_text, '"') part
        WHERE part LIKE '________-____-____-____-____________' AND part COLLATE "C" !~ '[^0-9a-fA-F-]|(-.*){5}'
    );
END
$$;

-- These know nothing of fields, so no configuration outdates them.
-- They are partial, so values without an id pay for neither.
-- A pending list would have to be read for each id that is looked up.
CREATE INDEX docpath_documents_ids ON docpath_documents USING gin (docpath_ids(data::text))
    WITH (fastupdate = off) WHERE data::text LIKE '%"________-____-____-____-____________"%';
CREATE INDEX docpath_versions_ids ON docpath_versions USING gin (docpath_ids(data::text))
    WITH (fastupdate = off) WHERE published AND data::text LIKE '%"________-____-____-____-____________"%';
