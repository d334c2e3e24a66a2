-- Each paragraph must show the same in psql from Credence as from PostgreSQL.
\d customer

\d line

\d dear

\d line_pkey

select table_name, table_type from information_schema.tables where table_schema = 'public' order by 1;

select table_name, column_name, ordinal_position, column_default, is_nullable, data_type, character_octet_length,
  numeric_precision, numeric_precision_radix, numeric_scale, datetime_precision, udt_schema, udt_name
from information_schema.columns where table_schema = 'public' order by 1, 3;

select constraint_name, table_name, constraint_type, is_deferrable, nulls_distinct
from information_schema.table_constraints where table_schema = 'public' and constraint_type <> 'CHECK' order by 1;

select k.constraint_name, k.column_name, k.ordinal_position, k.position_in_unique_constraint, r.unique_constraint_name, r.delete_rule
from information_schema.key_column_usage k left join information_schema.referential_constraints r using (constraint_name)
where k.table_schema = 'public' order by 1, 3;

select constraint_name, table_name, column_name from information_schema.constraint_column_usage
where table_schema = 'public' order by 1, 3;

select c.relname, c.relkind, c.relnatts, c.relhasindex, c.relhastriggers, c.oid::regclass
from pg_class c join pg_namespace n on n.oid = c.relnamespace where nspname = 'public' order by 1;

select attname, attnum, atttypid, atttypmod, attlen, attnotnull, format_type(atttypid, atttypmod), atttypid::regtype, quote_ident(attname)
from pg_attribute where attrelid in ('customer'::regclass, 'public."line"'::regclass) and attnum > 0 order by attrelid::regclass::text, 2;

select conname, contype, conkey, confkey, conkey::text, conrelid::regclass, confrelid::regclass, confdeltype, pg_get_constraintdef(oid)
from pg_constraint where connamespace = 'public'::regnamespace order by 1;

select indexrelid::regclass, indkey, indkey[0], indkey[1], indkey[-1], indkey::text, indisprimary, array_length(indkey, 1),
  pg_get_indexdef(indexrelid), pg_get_indexdef(indexrelid, 1, true)
from pg_index where indrelid = any (array['customer'::regclass, 'line'::regclass]) order by indexrelid::regclass::text;

select i.indexrelid::regclass::text, array_agg(a.attname order by k.n desc), string_agg(a.attname, '+' order by k.n)
from pg_index i, unnest(i.indkey) with ordinality as k(num, n), pg_attribute a
where a.attrelid = i.indrelid and a.attnum = k.num and i.indrelid = to_regclass('line') group by 1;

select generate_subscripts(indkey, 1), unnest(indkey), (information_schema._pg_expandarray(indkey)).n
from pg_index where indexrelid = 'line_pkey'::regclass;

select tablename, indexname, indexdef from pg_indexes where schemaname = 'public' order by 2;

select oid, typname, typlen, typcategory, typelem, typarray from pg_type
where typname in ('int8', '_int8', 'text', 'numeric', 'bool', 'date', 'timestamp', 'timestamptz', 'oid', '_oid', 'float8', 'uuid') order by 1;

with recursive chain(oid, depth) as (select 1016::oid, 0 union all select typelem, depth + 1 from pg_type join chain using (oid) where typelem <> 0)
select oid::regtype, depth from chain order by depth;

select relname, 7 / 2, -7 % 3, relname ~ 'sto', relname !~* '^C', relname like '%\_pkey', relname ilike 'L_NE', substr(relname, 0, 3),
  left(relname, -1), nullif(relkind, 'r'), 1 = any('{2,NULL}'), 1 <> all('{}'), relname || '.' || relnatts
from pg_class where relname in ('customer', 'line', 'line_pkey') order by nullif(relkind, 'r') desc, 1;

select conname, 3 = any(conkey), 3 <> all(confkey), 1 < any(conkey), conkey = '{1,2}', array_to_string(conkey, '-'), array_to_string(confkey, '-'),
  array(select attname from pg_attribute where attrelid = conrelid and attnum = any(conkey) order by attnum desc)
from pg_constraint where conrelid = 'line'::regclass order by 1;

select array['a b', '', null, 'NULL', 'x"y\z', '{', 'é'], '{a, "b c" ,NULL}'::text[], '{}'::int4[], to_regclass('nope'), current_schema,
  current_schemas(true), current_setting('server_encoding'), current_setting('no.such', true);

select parts.conname, array_agg(cast(parts.attname as text) order by parts.place), min(parts.note)
from (select keys.conname, keys.place, keys.note, pg_catalog.pg_attribute.attname from pg_catalog.pg_attribute join
  (select conrelid, conname, unnest(conkey) as number, generate_subscripts(conkey, 1) as place, description as note
   from pg_catalog.pg_constraint left outer join pg_catalog.pg_description on objoid = pg_catalog.pg_constraint.oid
   where contype = any (array['p'::varchar, 'u'::varchar]) and conrelid in ('line'::regclass, 'customer'::regclass)) as keys
  on attnum = keys.number and attrelid = keys.conrelid) as parts
group by parts.conname order by 1;

set search_path = other, public;
select quote_ident(table_name) from information_schema.tables where quote_ident(table_schema) in (
  select trim(path[n]) from string_to_array(current_setting('search_path'), ',') path,
    generate_series(array_lower(string_to_array(current_setting('search_path'), ','), 1), array_upper(path, 1)) as n)
order by case when table_type = 'VIEW' then 0 else 1 end, 1;

select count(*), count(*) filter (where catcode = 'R') from pg_get_keywords();

select 'nope'::regclass;
select * from pg_catalog.pg_nope;
select 1 / (relnatts - relnatts) from pg_class;

select public.customer.name from public.customer where id = any('{1,3}') order by 1;
select id from customer where name <> all('{Ann,""}') and id > any(array[1, 5]::bigint[]);
select id, id = any('{}'), id = any(null), id = any('{1,NULL}'), id <> all('{1,NULL}'), since = any('{2024-01-31}'::date[]) from customer order by 1;

set timezone = 'Europe/Oslo';
select id from customer where seen = '2024-07-01 21:30:00+00'::timestamptz or seen = timestamptz '2024-01-31T09:00:00.000006Z' order by 1;
set time zone 'GMT-02:00';
select id from customer where seen = '2024-07-01 21:30:00+00'::timestamptz;
select current_date = now()::date, now() > '2020-01-01', current_timestamp = now(), now() - interval '1 day' < now();

copy (select * from customer order by id) to stdout;
copy (select * from customer order by id) to stdout (format csv, header);
copy (select name, e'a\tb\nc', credit from customer order by id) to stdout with delimiter as e'\t' null as 'none';
copy (select name, credit from customer order by id) to stdout with csv header delimiter ';' quote '''' escape '\' force quote *;
copy (select id, name, since, seen, vip, score from customer order by id) to stdout (format binary);
copy public.line ("order", "Net Price") to stdout (format csv) \g /dev/null
copy (select id from customer where false) to stdout (header);
copy (select 1) to stdout (format xml);

begin;
declare c scroll cursor for select id from customer order by id;
fetch c; fetch 5 from c; fetch prior from c; fetch backward 5 in c; fetch next c; fetch absolute -1 c; fetch relative -1 c;
fetch 0 c; fetch first c; fetch last c; fetch absolute 9 c; fetch backward all c; move 2 c; fetch all c; move backward all in c;
fetch -1 c; fetch absolute 0 c; fetch forward 2 c; fetch relative 0 c; move absolute 2 c; fetch relative -5 c;
declare held cursor with hold for select id from customer order by id;
commit;
fetch c;
fetch 2 held; close held; fetch held;
declare loose cursor for select 1;

begin; set application_name = 'a'; savepoint one; set application_name = 'b'; declare c cursor for select 1 as x;
savepoint two; select nope from customer; select 1; rollback to two; show application_name; fetch c;
rollback to savepoint one; show application_name; fetch c; rollback to one; rollback to two; rollback to one;
savepoint three; declare c cursor for select 2 as x; release three; fetch c; set local application_name = 'c'; commit;
show application_name; savepoint four;
discard all; show application_name;
begin; discard all; rollback;

start transaction isolation level repeatable read, read only; show transaction_isolation; select id from customer where id = 1;
set transaction isolation level read committed; rollback; show transaction_isolation;
set session characteristics as transaction isolation level serializable; begin; show transaction_isolation; commit and chain;
show transaction_isolation; end; reset all; show transaction_isolation;
select set_config('application_name', 'x', false); show application_name; set client_encoding = 'utf-8'; unlisten *; close all; deallocate all;

-- What ADBC and Npgsql need: a type's functions, by name and as oids.
select t.oid, typname, typreceive, typsend, typarray from pg_type t
  where (typreceive != 0 or typsend <> 0) and typreceive::text != 'array_recv'
    and typname in ('bool', 'int8', 'text', 'float8', 'numeric', 'date', 'timestamp', 'uuid', '_int8') order by 1;
select t.typname, f.proname, case when f.proname = 'array_recv' then t.typelem else 0 end as item, rngsubtype
  from pg_type t join pg_proc f on f.oid = t.typreceive left join pg_range on rngtypid = t.oid
  where t.typname in ('int8', '_int8', 'numeric', 'timestamptz', 'varchar') order by t.oid;
select typname, typinput = 'pg_catalog.array_in'::regproc, typoutput::oid::regproc, typsubscript = 0
  from pg_type where typname in ('text', '_text') order by oid;

-- What Metabase needs: estimates of sizes, and names put together with format.
select c.relname, coalesce(s.n_live_tup, 0) < 100 from pg_class c join pg_namespace n on n.oid = c.relnamespace
  join pg_stat_user_tables s on (s.schemaname, s.relname) = (n.nspname, c.relname) and s.relid = c.oid order by 1;
select column_name, format('%s', udt_name), format('"%s"."%s"', udt_schema, udt_name),
  col_description(format('%I.%I', table_schema::text, table_name::text)::regclass::oid, ordinal_position)
  from information_schema.columns where table_name = 'line' order by ordinal_position;
select format('%I %L %L [%s] 100%% %2$s %s', 'Net Price', 'it''s', null, null), format('%s $ %s', 1, 'x');

-- What Grafana needs: the parts of a name, and the schemas on the search path.
select parse_ident('Public . "Net ""x"".y"'), array_length(parse_ident('line'), 1), (parse_ident('a.b'))[2];
select quote_ident(column_name), data_type from information_schema.columns
  where quote_ident(table_name) = (parse_ident('public.stock'))[2] and quote_ident(table_schema) in (
    select case when trim(path[i]) = '"$user"' then user else trim(path[i]) end
    from generate_series(array_lower(string_to_array(current_setting('search_path'), ','), 1),
                         array_upper(string_to_array(current_setting('search_path'), ','), 1)) as i,
      string_to_array(current_setting('search_path'), ',') path)
  order by ordinal_position;
select current_setting('server_version_num')::int / 10000, (select extversion from pg_extension where extname = 'timescaledb') as more;

-- What Superset, SQLAlchemy and a current psql need.
select pg_backend_pid() > 0, current_setting('default_table_access_method');
select e.extname from pg_extension e left join pg_available_extensions() a(name, default_version, comment)
  on a.name = e.extname where e.extname <> 'plpgsql';
