// The catalogs of PostgreSQL 15 that clients read. The peer owns all, as the role with oid 10. A key has an
// index, since that is where clients look for keys. What a peer cannot have is a table without rows.

#include <array>

#include "commands/introspect/catalogs.h"

namespace credence::commands::introspect {

std::span<const CatalogTable> pg_catalog_tables() {
  static constexpr auto kTables = std::to_array<CatalogTable>({
      {"pg_namespace", 2615, "oid oid = id; nspname text = name; nspowner oid = 10; nspacl text[];",
       "(VALUES (11, 'pg_catalog'), (2200, 'public'), (13000, 'information_schema')) AS v(id, name)"},
      {"pg_class", 1259,
       R"(oid oid = id; relname text = name; relnamespace oid = 2200; reltype oid = 0; reloftype oid = 0;
          relowner oid = 10; relam oid = CASE kind WHEN 'r' THEN 2 WHEN 'i' THEN 403 ELSE 0 END;
          relfilenode oid = 0; reltablespace oid = 0; relpages int4 = 0; reltuples float4 = -1;
          relallvisible int4 = 0; reltoastrelid oid = 0; relhasindex bool = has_index; relisshared bool = false;
          relpersistence text = 'p'; relkind text = kind; relnatts int2 = width; relchecks int2 = 0;
          relhasrules bool = kind = 'v'; relhastriggers bool = has_reference; relhassubclass bool = false;
          relrowsecurity bool = false; relforcerowsecurity bool = false; relispopulated bool = true;
          relreplident text = if(kind = 'r', 'd', 'n'); relispartition bool = false; relrewrite oid = 0;
          relfrozenxid oid = 0; relminmxid oid = 0; relacl text[]; reloptions text[]; relpartbound text;)",
       "_relation"},
      {"pg_attribute", 1249,
       R"(attrelid oid = owner; attname text = label; atttypid oid = type_id; attstattarget int4 = -1;
          attlen int2 = size; attnum int2 = place; attndims int4 = 0; attcacheoff int4 = -1;
          atttypmod int4 = modifier; attbyval bool = size > 0; attalign text = 'i';
          attstorage text = if(size > 0, 'p', 'x'); attcompression text = ''; attnotnull bool = filled;
          atthasdef bool = false; atthasmissing bool = false; attidentity text = ''; attgenerated text = '';
          attisdropped bool = false; attislocal bool = true; attinhcount int4 = 0;
          attcollation oid = if(category = 'S', 100, 0); attacl text[]; attoptions text[]; attfdwoptions text[];
          attmissingval text;)",
       "_column JOIN _type ON id = type_id"},
      {"pg_type", 1247,
       R"(oid oid = id; typname text = name; typnamespace oid = 11; typowner oid = 10; typlen int2 = size;
          typbyval bool = size BETWEEN 1 AND 8; typtype text = 'b'; typcategory text = category;
          typispreferred bool = name IN ('text', 'float8', 'bool', 'timestamptz', 'oid', 'interval');
          typisdefined bool = true; typdelim text = ','; typrelid oid = 0;
          typsubscript text = if(item > 0, 'array_subscript_handler', '-'); typelem oid = item;
          typarray oid = array_id; typinput text = stem || 'in'; typoutput text = stem || 'out';
          typreceive text = stem || 'recv'; typsend text = stem || 'send'; typalign text = 'i';
          typstorage text = if(size > 0, 'p', 'x'); typnotnull bool = false; typbasetype oid = 0;
          typtypmod int4 = -1; typndims int4 = 0; typcollation oid = if(category = 'S', 100, 0);
          typdefaultbin text; typdefault text; typacl text[];)",
       "_type"},
      {"pg_proc", 1255,
       R"(oid oid = id; proname text = name; pronamespace oid = 11; proowner oid = 10; prolang oid = 12;
          prokind text = 'f'; prosecdef bool = false; proisstrict bool = true; proretset bool = false;
          provolatile text = 'i'; proparallel text = 's'; pronargs int2 = 1; prorettype oid; proargtypes oid[];
          proallargtypes oid[]; proargmodes text[]; proargnames text[]; prosrc text = name; proacl text[];)",
       "_function"},
      {"pg_stat_user_tables", 0,
       R"(relid oid = id; schemaname text = 'public'; relname text = name; seq_scan int8; seq_tup_read int8;
          idx_scan int8; idx_tup_fetch int8; n_tup_ins int8; n_tup_upd int8; n_tup_del int8; n_tup_hot_upd int8;
          n_live_tup int8; n_dead_tup int8; n_mod_since_analyze int8; last_vacuum timestamp;
          last_autovacuum timestamp; last_analyze timestamp; last_autoanalyze timestamp;)",
       "_relation WHERE kind = 'r'"},
      {"pg_constraint", 2606,
       R"(oid oid = id; conname text = name; connamespace oid = 2200; contype text = kind;
          condeferrable bool = false; condeferred bool = false; convalidated bool = true; conrelid oid = child;
          contypid oid = 0; conindid oid = index_id; conparentid oid = 0; confrelid oid = parent;
          confupdtype text = if(kind = 'f', 'a', ' ');
          confdeltype text = CASE WHEN cascades THEN 'c' WHEN kind = 'f' THEN 'a' ELSE ' ' END;
          confmatchtype text = if(kind = 'f', 's', ' '); conislocal bool = true; coninhcount int4 = 0;
          connoinherit bool = true; conkey int2[] = places; confkey int2[] = parent_places; conpfeqop oid[];
          conppeqop oid[]; conffeqop oid[]; confdelsetcols int2[]; conexclop oid[]; conbin text;)",
       "_key"},
      {"pg_index", 2610,
       R"(indexrelid oid = index_id; indrelid oid = child; indnatts int2 = len(places);
          indnkeyatts int2 = len(places); indisunique bool = true; indnullsnotdistinct bool = NOT nulls_distinct;
          indisprimary bool = kind = 'p'; indisexclusion bool = false; indimmediate bool = true;
          indisclustered bool = false; indisvalid bool = true; indcheckxmin bool = false; indisready bool = true;
          indislive bool = true; indisreplident bool = false; indkey int2[] = places;
          indcollation oid[] = repeat([0], len(places)); indclass oid[] = repeat([0], len(places));
          indoption int2[] = repeat([0], len(places)); indexprs text; indpred text;)",
       "_key WHERE kind <> 'f'"},
      {"pg_tables", 0,
       R"(schemaname text = 'public'; tablename text = name; tableowner text = db; tablespace text;
          hasindexes bool = has_index; hasrules bool = false; hastriggers bool = has_reference;
          rowsecurity bool = false;)",
       "_relation, _session WHERE kind = 'r'"},
      {"pg_views", 0,
       "schemaname text = 'public'; viewname text = name; viewowner text = db; definition text = query;",
       "_relation, _session WHERE kind = 'v'"},
      {"pg_indexes", 0,
       R"(schemaname text = 'public'; tablename text = child_name; indexname text = name; tablespace text;
          indexdef text = index_text;)",
       "_key WHERE kind <> 'f'"},
      {"pg_database", 1262,
       R"(oid oid = 5; datname text = db; datdba oid = 10; encoding int4 = 6; datlocprovider text = 'c';
          datistemplate bool = false; datallowconn bool = true; datconnlimit int4 = -1; dattablespace oid = 1663;
          datcollate text = 'C'; datctype text = 'C.UTF-8'; daticulocale text; datcollversion text; datacl text[];)",
       "_session"},
      {"pg_roles", 0,
       R"(rolname text = name; rolsuper bool = false; rolinherit bool = true; rolcreaterole bool = false;
          rolcreatedb bool = false; rolcanlogin bool = true; rolreplication bool = false; rolconnlimit int4 = -1;
          rolpassword text = '********'; rolvaliduntil timestamp; rolbypassrls bool = false; rolconfig text[];
          oid oid = id;)",
       "(SELECT 10, db FROM _session UNION SELECT 12, caller FROM _session WHERE caller <> db) AS v(id, "
       "name)"},
      {"pg_user", 0,
       R"(usename text = name; usesysid oid = id; usecreatedb bool = false; usesuper bool = false;
          userepl bool = false; usebypassrls bool = false; passwd text = '********'; valuntil timestamp;
          useconfig text[];)",
       "(SELECT 10, db FROM _session UNION SELECT 12, caller FROM _session WHERE caller <> db) AS v(id, "
       "name)"},
      {"pg_settings", 0,
       R"(name text = label; setting text = content; unit text; category text; short_desc text; extra_desc text;
          context text = 'user'; vartype text = 'string'; source text; min_val text; max_val text; enumvals text[];
          boot_val text; reset_val text; pending_restart bool = false;)",
       "_setting"},
      {"pg_get_keywords", 0, "word text = label; catcode text = content;", "_word"},
      {"pg_am", 2601, "oid oid = id; amname text = name; amhandler text; amtype text = kind;",
       "(VALUES (2, 'heap', 't'), (403, 'btree', 'i')) AS v(id, name, kind)"},
      {"pg_collation", 3456,
       R"(oid oid = id; collname text = name; collnamespace oid = 11; collowner oid = 10; collprovider text = kind;
          collisdeterministic bool = true; collencoding int4 = -1; collcollate text; collctype text;
          colliculocale text; collversion text;)",
       "(VALUES (100, 'default', 'd'), (950, 'C', 'c')) AS v(id, name, kind)"},
      {"pg_tablespace", 1213,
       "oid oid = 1663; spcname text = 'pg_default'; spcowner oid = 10; spcacl text[]; spcoptions text[];",
       "_session"},

      {"pg_attrdef", 2604, "oid oid; adrelid oid; adnum int2; adbin text;"},
      {"pg_auth_members", 1261, "roleid oid; member oid; grantor oid; admin_option bool;"},
      {"pg_depend", 2608,
       "classid oid; objid oid; objsubid int4; refclassid oid; refobjid oid; refobjsubid int4; deptype "
       "text;"},
      {"pg_description", 2609, "objoid oid; classoid oid; objsubid int4; description text;"},
      {"pg_shdescription", 2396, "objoid oid; classoid oid; description text;"},
      {"pg_enum", 3501, "oid oid; enumtypid oid; enumsortorder float4; enumlabel text;"},
      {"pg_extension", 3079,
       "oid oid; extname text; extowner oid; extnamespace oid; extrelocatable bool; extversion text;"},
      {"pg_available_extensions", 0,
       "name text; default_version text; comment text; installed_version text;"},
      {"pg_foreign_server", 1417, "oid oid; srvname text; srvowner oid; srvfdw oid; srvoptions text[];"},
      {"pg_foreign_table", 3118, "ftrelid oid; ftserver oid; ftoptions text[];"},
      {"pg_inherits", 2611, "inhrelid oid; inhparent oid; inhseqno int4; inhdetachpending bool;"},
      {"pg_language", 2612, "oid oid; lanname text; lanowner oid; lanispl bool; lanpltrusted bool;"},
      {"pg_matviews", 0,
       R"(schemaname text; matviewname text; matviewowner text; tablespace text; hasindexes bool; ispopulated bool;
          definition text;)"},
      {"pg_opclass", 2616,
       "oid oid; opcmethod oid; opcname text; opcnamespace oid; opcintype oid; opcdefault bool;"},
      {"pg_partitioned_table", 3350, "partrelid oid; partstrat text; partnatts int2; partdefid oid;"},
      {"pg_policy", 3256,
       R"(oid oid; polname text; polrelid oid; polcmd text; polpermissive bool; polroles oid[]; polqual text;
          polwithcheck text;)"},
      {"pg_publication", 6104, "oid oid; pubname text; pubowner oid; puballtables bool;"},
      {"pg_publication_namespace", 6237, "oid oid; pnpubid oid; pnnspid oid;"},
      {"pg_publication_rel", 6106, "oid oid; prpubid oid; prrelid oid; prqual text; prattrs int2[];"},
      {"pg_range", 3541, "rngtypid oid; rngsubtype oid; rngmultitypid oid; rngcollation oid;"},
      {"pg_rewrite", 2618,
       "oid oid; rulename text; ev_class oid; ev_type text; ev_enabled text; is_instead bool;"},
      {"pg_sequence", 2224,
       R"(seqrelid oid; seqtypid oid; seqstart int8; seqincrement int8; seqmax int8; seqmin int8; seqcache int8;
          seqcycle bool;)"},
      {"pg_statistic_ext", 3381,
       R"(oid oid; stxrelid oid; stxname text; stxnamespace oid; stxowner oid; stxstattarget int4; stxkeys int2[];
          stxkind text[];)"},
      {"pg_trigger", 2620,
       R"(oid oid; tgrelid oid; tgparentid oid; tgname text; tgfoid oid; tgtype int2; tgenabled text;
          tgisinternal bool; tgconstrrelid oid; tgconstraint oid; tgdeferrable bool; tginitdeferred bool;
          tgnargs int2; tgargs text;)"},
  });
  return kTables;
}

}  // namespace credence::commands::introspect
