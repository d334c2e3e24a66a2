-- Each line must give in Credence the rows that it gives in PostgreSQL, or fail in both where it says so.
-- Numbers.
select i / 2, i % 3, -i, i * j, i - j, abs(i), mod(i, 2), 7 / -2, -7 % 2 from t
select i / j, i % j from t where j <> 0
/* fails */ select i / j from t
/* fails */ select i % j from t
/* fails */ select x / j from t
/* fails */ select d / j from t
select case when j = 0 then null else d / j end, i / nullif(j, 0), null::int / 0 from t
/* fails */ select i + 9223372036854775807 from t
select d + i, d * d, d - 0.125, d % 2, -d, d + x, x * i, x / 3, 1.10 * 3, 1e2, 1.5e-1 from t
select d / 3, i / 7.0, 1 / 3.0, 200000 / 3.0, 10.0 / 4, round(d / 7, 4), 0.0 / 5 from t
select d / 3 * 3 = d, 2 ^ i, power(x, 2), sqrt(abs(i)), exp(0), ln(1), log(100), cbrt(27), pi() from t
select round(x), round(d), round(d, 1), round(d, -1), round(i), round(x::numeric, 1), trunc(d), trunc(d, 1), trunc(x) from t
select floor(x), ceil(x), floor(d), ceiling(d), floor(i) / 2, sign(d), sign(x), sign(i) from t
/* fails */ select sqrt(i) from t
/* fails */ select ln(0)
/* fails */ select power(0, -1)
/* fails */ select power(-8, 0.5::float8)
select greatest(i, j), least(d, i, null), greatest(s, 'm'), nullif(i, 1), coalesce(d, 0), coalesce(null, x, 1) from t
select i = d, d < x, x = 0.1, i > 0.5, d = '2.50', i = '1', i between symmetric 5 and -1, i not between j and 3 from t
-- Casts.
select x::int, d::int, i::float8, d::float8, x::numeric(10, 2), i::numeric(10, 1), b::int, (i::int)::boolean from t
select i::text, d::text, x::text, b::text, day::text, at::text, at::date, day::timestamp, s::varchar(2) from t
select 1e15::float8::text, 123456789012345.6::float8::text, 1234567890123456::float8::text, 1e-5::float8::text, 0.5::numeric(1, 1)::text
select ' 12 '::int, '1.50'::numeric, '1.255'::numeric(4, 2), '1e3'::float8, 'on'::boolean, '2024-01-31 10:00'::date, 'NaN'::float8 > 1e308
select (i::text || '0')::bigint, (d::text)::numeric, (day::text)::date, (at::text)::timestamp, (b::text)::boolean from t
/* fails */ select (d::text)::int from t
select s::int from t where s ~ '^\d+$'
/* fails */ select 1000::numeric(4, 2)
/* fails */ select '2023-02-29'::date
-- Text.
select s || '!', s || i, d || s, 'x' || b, concat(s, i, null, b, x), concat_ws('-', s, null, day) from t
select length(s), char_length(s), octet_length(s), lower(s), upper(s), initcap(s), reverse(s), md5(s), ascii(s), chr(228) from t
select substring(s, 2), substring(s from 0 for 3), substr(s, -1, 4), substring(s, 3, 0), left(s, 2), left(s, -2), right(s, 2), right(s, -2) from t
/* fails */ select substring(s, 1, -1) from t
select trim(s), ltrim(s), rtrim(s, 'b '), trim(both 'a' from s), trim(leading from s), lpad(s, 7, 'xy'), rpad(s, 3), lpad(s, -1), rpad(s, 9, '') from t
select position('a' in s), strpos(s, ''), replace(s, 'a', 'oo'), replace(s, '', 'x'), translate(s, 'ab', 'z'), repeat(s, 2), repeat(s, -1), starts_with(s, 'a') from t
select split_part(s, ' ', 1), split_part(s, ' ', -1), split_part(s, ' ', 9), split_part(s, '', 1), split_part(s, '', 2) from t
select s like 'a%', s not like '_b%', s ilike 'Å%', s not ilike '%B%', s like '%\%%', s like '%!_%' escape '!', s like '%\%' escape '', 'a_b' like s from t where s <> 'x\'
select s ~ '^a.*b', s ~* 'ÅSE', s !~ '[0-9]', regexp_replace(s, '[^a-z]+', '-', 'g'), regexp_replace(s, 'a', ''), E'a\nb' ~ 'a.b' from t
select s < 'a', s >= 'Å', s in ('', 'ab'), s not in ('ab', null), s is distinct from 'ab', s is not null from t
-- Dates.
select day + 31, day - 1, 1 + day, day - date '2024-01-01', day + interval '1 month', at - interval '1 day 2 hours', at + '90 minutes', day + i::int * interval '1' day from t
select day < at, day = '2024-01-31', at > '2024-01-01', date(at), make_date(2024, 2, 29), at - day > interval '1 hour' from t
select extract(year from day), extract(month from day), extract(day from at), extract(dow from day), extract(isodow from day), extract(doy from day), extract(week from day), extract(quarter from day), extract(isoyear from day), extract(decade from day), extract(century from day) from t
select extract(hour from at), extract(minute from at), extract(second from at), extract(epoch from at), extract(epoch from day), date_part('year', day) / 10, extract(year from day) / 10 from t
select extract(epoch from at - day::timestamp), extract(day from at - timestamp '2024-01-01'), extract(year from age(timestamp '2030-01-30', at)), extract(epoch from interval '14 months 1 day') from t
select date_trunc('month', at), date_trunc('week', at), date_trunc('hour', at), date_trunc('year', day)::date, date_trunc('quarter', at) from t
select to_char(day, 'YYYY-MM'), to_char(at, 'Dy, FMDD Mon YY "at" HH12:MI:SS am'), to_char(at, 'MONTH day DDD Q HH24'), to_date('31/1/2024', 'DD/MM/YYYY'), to_date('3 feb 2024', 'DD Mon YYYY') from t
/* fails */ select make_date(2023, 2, 29)
-- Logic, joins and subqueries.
select b and null, b or null, not b, b is true, b is not false, b is unknown, case i when 1 then 'one' when j then 'same' end from t
select (i, j) = (1, 2), (i, j) <> (1, null), (i, j) in ((1, 2), (5, 0)), i = any (array[1, 5]), i > all (array[0, null]) from t
select i, i in (select k from u), i not in (select k from u where k is not null), i > any (select k from u), i <= all (select k from u where k > 0), (i, j) in (select k, v from u) from t
select i from t where i <> all (select k from u where k > 1) or not (j = some (select v from u))
select i from t where not (i >= all (select k from u)) and (i, j) not in (select k, v from u where k = 9)
select * from u a join u b using (k) left join u c on c.k = a.v and c.v > 1
select * from u natural full join (select i as k, s from t) x
select k, a.k, x.* from u a right join (select i as k from t) x using (k)
select i, k from t left join u on i = k and exists (select from u w where w.v = t.j)
select i, (select max(v) from u where k = i), (select count(*) from u where v > j) from t
/* fails */ select (select k from u) from t
select i, l.* from t, lateral (select v from u where k >= i order by v limit 1) l
select i, l.* from t left join lateral (select v from u where k = i) l on true
select * from (values (1, 'a'), (2.5, null)) v (n, s)
select null union select 1 union all select 2.5
select k from u intersect select i from t union (select v from u except select j from t)
select * from (select k, count(*) from (select k from u except all select i from t) x group by k) y
select * from (select count(*) from (select k from u intersect all select 1 from t) x) y
with a (n) as (select k from u), b as (select n + 1 as n from a) select * from a join b using (n)
with recursive n (i) as (select 1::bigint union all select i + 1 from n where i < 5) select * from n
with recursive reach as (select v from u where k = 1 union select u.v from u join reach on u.k = reach.v) table reach
select distinct on (k) k, v from u order by k, v desc
-- Aggregates and windows, inside a subquery so that they are not shown as ranges.
select * from (select count(*), count(s), sum(i), sum(d), sum(x), avg(i), avg(d), avg(x), min(s), max(day), sum(i) / count(*) from t) a
select * from (select string_agg(s, ',' order by i desc), bool_and(b), bool_or(b), every(i > -9), count(distinct j) filter (where b), percentile_cont(0.5) within group (order by i), percentile_disc(0.5) within group (order by s), round(stddev(i)::numeric, 6), round(var_pop(x)::numeric, 6), corr(i, 1) from t) a
select * from (select k % 2, sum(v) from u group by k % 2 having count(*) > 1 or sum(v) is null) a
select * from (select k, v, count(*) from u group by rollup (k, v)) a
select * from (select k, v, sum(v) from u group by cube (k, v), grouping sets ((), (k))) a
select * from (select k, sum(sum(v)) over (order by k), rank() over (order by count(*) desc) from u group by k) a
select k, v, row_number() over w, lag(v) over w, lead(v, 2, 0) over w, ntile(2) over w, first_value(v) over (w rows 1 preceding) from u window w as (order by k, v)
select k, v, dense_rank() over (order by k desc), avg(v) over (partition by k), sum(v) over (order by k range between 1 preceding and 1 following), count(*) over (order by k groups current row exclude current row), cume_dist() over (order by k) from u
/* fails */ select i, count(*) from t
select day, to_char(day, 'IYYY-"W"IW-ID'), to_char(day, 'WW'), to_char(at, 'IYYY IW') from t
select to_timestamp('2024-03-09 17:05:09', 'YYYY-MM-DD HH24:MI:SS')::timestamp, to_timestamp(i * 86400 + 0.5)::timestamp from t
select * from (select g, count(v) from generate_series(0, 6, 2) as s(g) left join u on k = g group by g) a
select g::date from generate_series(date '2024-01-31', date '2024-05-01', interval '1 month') as s(g)
select g from generate_series(3, 1) as s(g) union all select g from generate_series(3, 1, -1) as s(g)
select * from (select mode() within group (order by k), mode() within group (order by v) filter (where v > 2) from u) a
select * from (select percentile_disc(0) within group (order by v desc), percentile_cont(0) within group (order by v desc) from u) a
-- Numbers near the greatest of their type, and JSON as other types.
select 99.994::numeric(4, 2), '-99.5123'::numeric(4, 2), (d / 12.4)::numeric(4, 2) from t
select ('{"n": 2.5, "b": true}'::jsonb -> 'n')::integer, ('[1e2]'::jsonb -> 0)::float8, ('{"b": true}'::jsonb -> 'b')::boolean
/* fails */ select ('"1"'::jsonb)::integer
/* fails */ select ('1'::jsonb)::boolean
select jsonb_array_length('[1, [2, 3]]'), e ->> 'a', e.value #>> '{a}' from jsonb_array_elements('[{"a": 1}, {"a": null}]') as e
select k, key, value from u, jsonb_each_text(('{"x": ' || v || '}')::jsonb) where k < 3
select regexp_replace(s, '(a|ab)(b?)', s || '\2'), substring(s from '[0-9]+'), substring(s from '(z)?a') from t
select ' [1 ] '::json #>> '{}', '"a"'::jsonb #>> '{}'
select '{"a": 1, "a": 2}'::json ->> 'a', '{"a": {"b": 1}, "a": 2}'::jsonb::text
