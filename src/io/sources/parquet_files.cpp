#include "io/sources/parquet_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "sqlgen/sql_words.h"

namespace credence::io {

namespace {

std::string absolute_path(const std::string& path) { return std::filesystem::absolute(path); }

// An absolute path with its wildcards escaped can be taken for nothing but this file.
std::string as_pattern(const std::string& path) {
  std::string literal;
  for (const char c : absolute_path(path))
    literal += c == '*' || c == '?' || c == '[' ? std::string{'[', c, ']'} : std::string{c};
  return sqlgen::quote_text(literal);
}

std::string list_of_patterns(const std::vector<std::string>& paths) {
  std::vector<std::string> patterns(paths.size());
  std::ranges::transform(paths, patterns.begin(), as_pattern);
  return fmt::format("[{}]", fmt::join(patterns, ", "));
}

}  // namespace

ParquetFiles::ParquetFiles(const std::vector<std::string>& paths, const base::Budget& budget)
    : paths_(paths.size()), budget_(&budget) {
  std::ranges::transform(paths, paths_.begin(), absolute_path);
}

std::string ParquetFiles::from(const std::string& path) {
  return fmt::format("read_parquet({}, hive_partitioning = false)", as_pattern(path));
}

engine::DuckDbConnection& ParquetFiles::connection() {
  if (connection_) return *connection_;
  std::vector<std::string> allowed;
  for (const std::string& path : paths_) {
    allowed.push_back(sqlgen::quote_text(path));
    if (as_pattern(path) != allowed.back()) allowed.push_back(as_pattern(path));
  }
  engine::DuckDbConnection opened(engine::open_duckdb(), *budget_);
  opened.run(fmt::format("SET GLOBAL allowed_paths = [{}]; SET GLOBAL enable_external_access = false",
                         fmt::join(allowed, ", ")));
  return connection_.emplace(std::move(opened));
}

void ParquetFiles::read_ahead(const std::string& path, std::size_t& count,
                              const std::function<void(const std::vector<std::string>&)>& read) {
  constexpr std::size_t kGrowth = 128;
  constexpr std::size_t kMost = 512;
  std::vector<std::string> some;
  for (auto next = std::ranges::find(paths_, path); next != paths_.end() && some.size() < count; ++next)
    some.push_back(*next);
  count = std::min(count * kGrowth, kMost);
  try {
    if (some.size() > 1) {
      read(some);
      return;
    }
  } catch (const Error& error) {
    // The fault may be a later file's, which is then reported in its turn.
    if (error.kind() != ErrorKind::Invalid) throw;
    count = 1;
  }
  read({path});
}

// Adds the members of a struct, or the columns of the file, whose nodes start at `node`. The schema is a
// tree, listed from its root. A nested column has the faults of its leaves.
void ParquetFiles::describe(const std::string& path, const ParquetColumn& parent, const types::Batch& nodes,
                            std::size_t node, std::vector<ParquetColumn>& columns) {
  constexpr std::ptrdiff_t kDeepest = 16;
  const bool are_members = !parent.sql.empty();
  const types::Batch described = connection().fetch(
      fmt::format("DESCRIBE SELECT {} FROM {}", are_members ? "unnest(" + parent.sql + ")" : "*", from(path)),
      2);
  for (std::size_t i = 0; i < described.size; ++i) {
    const std::string name(described.columns[0].text(i));
    ParquetColumn each{
        are_members ? parent.name + "." + name : name, std::string(described.columns[1].text(i)),
        are_members ? fmt::format("struct_extract_at({}, {})", parent.sql, i + 1) : sqlgen::quote_name(name),
        are_members};
    const std::size_t first = node;
    for (std::int64_t left = 1; left > 0 && node < nodes.size; ++node) {
      left += nodes.columns[1].words()[node] - 1;
      each.is_long_decimal = each.is_long_decimal || nodes.columns[2].words()[node] != 0;
      each.hides_nanoseconds = each.hides_nanoseconds || nodes.columns[3].words()[node] != 0;
    }
    columns.push_back(each);
    if (each.type.starts_with("STRUCT(") && !each.type.ends_with(']') &&
        std::ranges::count(each.name, '.') < kDeepest)
      describe(path, each, nodes, first + 1, columns);
  }
}

void ParquetFiles::read_schemas(const std::vector<std::string>& paths) {
  const types::Batch nodes = connection().fetch(
      fmt::format(R"(SELECT file_name, coalesce(num_children, 0), coalesce(precision > 38, false),
          coalesce(type = 'INT96' OR logical_type LIKE '%isAdjustedToUTC=1%NANOS=Nano%', false),
          concat(length(name), ':', name, ',', type, ',', type_length, ',', repetition_type, ',', num_children, ',',
                 converted_type, ',', scale, ',', precision, ',', logical_type, ';')
          FROM parquet_schema({}))",
                  list_of_patterns(paths)),
      5);
  for (std::size_t root = 0, end = 0; root < nodes.size; root = end) {
    const std::string path(nodes.columns[0].text(root));
    std::string schema;
    for (end = root; end < nodes.size && nodes.columns[0].text(end) == path; ++end)
      schema += nodes.columns[4].text(end);
    if (!by_schema_.contains(schema)) {
      std::vector<ParquetColumn> columns;
      describe(path, {}, nodes, root + 1, columns);
      // A column whose own name has a dot comes before a member of that name.
      std::ranges::stable_partition(columns, std::not_fn(&ParquetColumn::is_member));
      by_schema_[schema] = std::move(columns);
    }
    columns_[paths.size() == 1 ? paths.front() : path] = &by_schema_.at(schema);
  }
}

void ParquetFiles::read_statistics(const std::vector<std::string>& paths) {
  const types::Batch found = connection().fetch(
      fmt::format(R"(SELECT file_name, path_in_schema, CAST(sum(row_group_num_rows) AS BIGINT),
          bool_and(coalesce(stats_null_count, 1) = 0) FROM parquet_metadata({}) GROUP BY 1, 2, column_id)",
                  list_of_patterns(paths)),
      4);
  if (paths.size() == 1) statistics_.try_emplace(paths.front());  // It may have no rows.
  for (std::size_t i = 0; i < found.size; ++i) {
    ParquetStatistics& own =
        statistics_[paths.size() == 1 ? paths.front() : std::string(found.columns[0].text(i))];
    own.rows = static_cast<std::size_t>(found.columns[2].words()[i]);
    own.is_filled.try_emplace(std::string(found.columns[1].text(i)), true).first->second &=
        found.columns[3].words()[i] != 0;
  }
}

const std::vector<ParquetColumn>& ParquetFiles::columns(const base::FileName& file) {
  const std::string path = absolute_path(file.path);
  if (!std::filesystem::exists(path))
    throw Error(ErrorKind::Invalid, fmt::format("cannot read {}: No such file or directory", file.shown));
  if (!columns_.contains(path))
    read_ahead(path, schemas_ahead_, [&](const auto& some) { read_schemas(some); });
  if (!columns_.contains(path)) read_schemas({path});
  return *columns_.at(path);
}

const ParquetStatistics& ParquetFiles::statistics(const base::FileName& file) {
  const std::string path = absolute_path(file.path);
  if (!statistics_.contains(path))
    read_ahead(path, statistics_ahead_, [&](const auto& some) { read_statistics(some); });
  if (!statistics_.contains(path)) read_statistics({path});
  return statistics_.at(path);
}

}  // namespace credence::io
