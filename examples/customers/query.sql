-- 101 is corrected by the registry, 107 is imported from it, and 104 and 105 are in dispute.
select id, name, city from customer
