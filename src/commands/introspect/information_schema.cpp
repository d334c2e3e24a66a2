// The views of the SQL standard, with the values that PostgreSQL 15 gives them.

#include <array>

#include "commands/introspect/catalogs.h"

namespace credence::commands::introspect {

std::span<const CatalogTable> information_schema_tables() {
  static constexpr auto kTables = std::to_array<CatalogTable>({
      {"schemata", 0,
       R"(catalog_name text = db; schema_name text = name; schema_owner text = db; default_character_set_catalog text;
          default_character_set_schema text; default_character_set_name text; sql_path text;)",
       "(VALUES ('pg_catalog'), ('public'), ('information_schema')) AS v(name), _session"},
      {"tables", 0,
       R"(table_catalog text = db; table_schema text = 'public'; table_name text = name;
          table_type text = if(kind = 'v', 'VIEW', 'BASE TABLE'); self_referencing_column_name text;
          reference_generation text; user_defined_type_catalog text; user_defined_type_schema text;
          user_defined_type_name text; is_insertable_into text = 'NO'; is_typed text = 'NO'; commit_action text;)",
       "_relation, _session WHERE kind <> 'i'"},
      {"views", 0,
       R"(table_catalog text = db; table_schema text = 'public'; table_name text = name; view_definition text = query;
          check_option text = 'NONE'; is_updatable text = 'NO'; is_insertable_into text = 'NO';
          is_trigger_updatable text = 'NO'; is_trigger_deletable text = 'NO'; is_trigger_insertable_into text = 'NO';)",
       "_relation, _session WHERE kind = 'v'"},
      {"columns", 0,
       R"(table_catalog text = db; table_schema text = 'public'; table_name text = owner_name;
          column_name text = label; ordinal_position int4 = place; column_default text;
          is_nullable text = if(filled, 'NO', 'YES'); data_type text = sql_name; character_maximum_length int4;
          character_octet_length int4 = if(name = 'text', 1073741824, NULL);
          numeric_precision int4 =
            CASE name WHEN 'int8' THEN 64 WHEN 'float8' THEN 53 WHEN 'numeric' THEN (modifier - 4) >> 16 END;
          numeric_precision_radix int4 = CASE WHEN name = 'numeric' THEN 10 WHEN category = 'N' THEN 2 END;
          numeric_scale int4 = CASE name WHEN 'int8' THEN 0 WHEN 'numeric' THEN (modifier - 4) & 65535 END;
          datetime_precision int4 = CASE name WHEN 'date' THEN 0 WHEN 'timestamp' THEN 6 END; interval_type text;
          interval_precision int4; character_set_catalog text; character_set_schema text; character_set_name text;
          collation_catalog text; collation_schema text; collation_name text; domain_catalog text; domain_schema text;
          domain_name text; udt_catalog text = db; udt_schema text = 'pg_catalog'; udt_name text = name;
          scope_catalog text; scope_schema text; scope_name text; maximum_cardinality int4;
          dtd_identifier text = place; is_self_referencing text = 'NO'; is_identity text = 'NO';
          identity_generation text; identity_start text; identity_increment text; identity_maximum text;
          identity_minimum text; identity_cycle text = 'NO'; is_generated text = 'NEVER';
          generation_expression text; is_updatable text = 'NO';)",
       "_column JOIN _type ON id = type_id, _session WHERE owner_name IS NOT NULL ORDER BY owner, place"},
      {"table_constraints", 0,
       R"(constraint_catalog text = db; constraint_schema text = 'public'; constraint_name text = name;
          table_catalog text = db; table_schema text = 'public'; table_name text = child_name;
          constraint_type text = CASE kind WHEN 'p' THEN 'PRIMARY KEY' WHEN 'u' THEN 'UNIQUE' ELSE 'FOREIGN KEY' END;
          is_deferrable text = 'NO'; initially_deferred text = 'NO'; enforced text = 'YES';
          nulls_distinct text = if(kind = 'u', if(_key.nulls_distinct, 'YES', 'NO'), NULL);)",
       "_key, _session"},
      {"key_column_usage", 0,
       R"(constraint_catalog text = db; constraint_schema text = 'public'; constraint_name text = k.name;
          table_catalog text = db; table_schema text = 'public'; table_name text = k.child_name;
          column_name text = label; ordinal_position int4 = list_position(k.places, place);
          position_in_unique_constraint int4 =
            list_position(u.places, k.parent_places[list_position(k.places, place)]);)",
       R"(_key AS k JOIN _column ON owner = k.child AND list_contains(k.places, place)
          LEFT JOIN _key AS u ON k.kind = 'f' AND u.kind <> 'f' AND u.index_id = k.index_id, _session)"},
      {"referential_constraints", 0,
       R"(constraint_catalog text = db; constraint_schema text = 'public'; constraint_name text = name;
          unique_constraint_catalog text = if(index_id > 0, db, NULL);
          unique_constraint_schema text = if(index_id > 0, 'public', NULL); unique_constraint_name text = index_name;
          match_option text = 'NONE'; update_rule text = 'NO ACTION';
          delete_rule text = if(cascades, 'CASCADE', 'NO ACTION');)",
       "_key, _session WHERE kind = 'f'"},
      {"constraint_column_usage", 0,
       R"(table_catalog text = db; table_schema text = 'public'; table_name text = owner_name; column_name text = label;
          constraint_catalog text = db; constraint_schema text = 'public'; constraint_name text = name;)",
       R"(_key JOIN _column ON owner = if(kind = 'f', parent, child)
          AND list_contains(coalesce(parent_places, places), place), _session)"},
      {"constraint_table_usage", 0,
       R"(table_catalog text = db; table_schema text = 'public'; table_name text = coalesce(parent_name, child_name);
          constraint_catalog text = db; constraint_schema text = 'public'; constraint_name text = name;)",
       "_key, _session"},
      {"table_privileges", 0,
       R"(grantor text = db; grantee text = 'PUBLIC'; table_catalog text = db; table_schema text = 'public';
          table_name text = name; privilege_type text = 'SELECT'; is_grantable text = 'NO';
          with_hierarchy text = 'YES';)",
       "_relation, _session WHERE kind <> 'i'"},
      {"character_sets", 0,
       R"(character_set_catalog text; character_set_schema text; character_set_name text = 'UTF8';
          character_repertoire text = 'UCS'; form_of_use text = 'UTF8'; default_collate_catalog text = db;
          default_collate_schema text; default_collate_name text;)",
       "_session"},

      {"check_constraints", 0,
       "constraint_catalog text; constraint_schema text; constraint_name text; check_clause text;"},
      {"domains", 0, "domain_catalog text; domain_schema text; domain_name text; data_type text;"},
      {"parameters", 0,
       R"(specific_catalog text; specific_schema text; specific_name text; ordinal_position int4; parameter_mode text;
          parameter_name text; data_type text;)"},
      {"routines", 0,
       R"(specific_catalog text; specific_schema text; specific_name text; routine_catalog text; routine_schema text;
          routine_name text; routine_type text; data_type text; routine_definition text;)"},
      {"sequences", 0, "sequence_catalog text; sequence_schema text; sequence_name text; data_type text;"},
      {"triggers", 0,
       R"(trigger_catalog text; trigger_schema text; trigger_name text; event_manipulation text;
          event_object_catalog text; event_object_schema text; event_object_table text; action_statement text;
          action_timing text;)"},
  });
  return kTables;
}

}  // namespace credence::commands::introspect
