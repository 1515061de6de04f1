//! A database whose default privileges open every new object to other roles, as Supabase's do.

use super::rig::Cluster;
use crate::support::{CONFIG, Session, Site};

/// Every privilege that `anon` has on a table, a sequence or a function of docpath's.
const PRIVILEGES: &str = "
    select relname || ' ' || privilege from pg_class, unnest('{select,insert,update,delete,truncate,references,trigger}'::text[]) privilege
    where relnamespace = 'public'::regnamespace and relkind in ('r', 'v') and relname <> 'theirs'
        and has_table_privilege('anon', oid, privilege)
    union all select relname from pg_class
    where case when relkind = 'S' then has_sequence_privilege('anon', oid, 'usage, select, update') end
    union all select proname from pg_proc
    where pronamespace = 'public'::regnamespace and has_function_privilege('anon', oid, 'execute')
        and not exists (select from pg_depend where objid = pg_proc.oid and deptype = 'e')";

#[test]
fn other_roles_can_read_the_paths_and_do_nothing_else() {
    let postgres = Cluster::new();
    postgres.sql(
        r#"create role site login; create role anon login; create role "Odd; name";
         grant all on schema public to site;
         alter default privileges for role site in schema public grant all on tables to anon, "Odd; name";
         alter default privileges for role site in schema public grant all on sequences to anon;
         alter default privileges for role site in schema public grant all on functions to anon"#,
    );
    let site = Site::on(CONFIG, &postgres.url.replace("user=docpath", "user=site"));
    site.sql("create table theirs (note text)");
    let server = site.serve();
    server.publish("pages", "page").rename("moved");
    assert!(server.log().contains(r#"closed docpath's tables to "Odd; name", anon"#), "{}", server.log());

    let mut anon = Session::open(&postgres.url.replace("user=docpath", "user=anon"));
    assert_eq!(postgres.sql(PRIVILEGES), "byline_document_paths select");
    assert_eq!(anon.run("select path from byline_document_paths where path like '%ove%'"), "moved");
    anon.run("insert into theirs values ('still open')");

    postgres.sql("grant all on all tables in schema public to public");
    site.run(&["migrate"]).exits(0);
    assert_eq!(postgres.sql(PRIVILEGES), "byline_document_paths select");
    let refusal = anon.try_run("delete from docpath_tokens").unwrap_err().to_string();
    assert!(refusal.contains("permission denied"), "{refusal}");
}
