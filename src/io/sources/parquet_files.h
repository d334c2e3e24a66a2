// The Parquet files of one table, and what their footers say. They are opened by a DuckDB of its own, which
// may open no other file, since the engine may be PostgreSQL. A statement costs more than a footer, so one
// reads many.

#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/byte_stream.h"
#include "engine/duckdb/connection.h"

namespace credence::io {

struct ParquetColumn {
  std::string name;
  std::string type;        // In DuckDB's words.
  std::string sql;         // It reads the column.
  bool is_member = false;  // Of a struct. Its name has the struct's name and a dot before its own.
  // DuckDB reads these two as doubles, and to the microsecond.
  bool is_long_decimal = false;
  bool hides_nanoseconds = false;

  [[nodiscard]] bool is_nested() const {
    return type.ends_with(']') || type.starts_with("STRUCT(") || type.starts_with("MAP(");
  }
};

struct ParquetStatistics {
  std::size_t rows = 0;
  std::map<std::string, bool> is_filled;  // By the name of a column: whether it is known to hold no null.
};

class ParquetFiles {
 public:
  // Some of the paths may be those of other kinds of file.
  ParquetFiles(const std::vector<std::string>& paths, const base::Budget& budget);

  // These need a file that is among the paths.
  const std::vector<ParquetColumn>& columns(const base::FileName& file);
  const ParquetStatistics& statistics(const base::FileName& file);
  // What stands for the file in a FROM list.
  static std::string from(const std::string& path);
  engine::DuckDbConnection& connection();

 private:
  // Calls `read` on the file and some of those after it, and more of them each time.
  void read_ahead(const std::string& path, std::size_t& count,
                  const std::function<void(const std::vector<std::string>&)>& read);
  void read_schemas(const std::vector<std::string>& paths);
  void describe(const std::string& path, const ParquetColumn& parent, const types::Batch& nodes,
                std::size_t node, std::vector<ParquetColumn>& columns);
  void read_statistics(const std::vector<std::string>& paths);

  std::vector<std::string> paths_;  // Absolute.
  const base::Budget* budget_;
  std::optional<engine::DuckDbConnection> connection_;
  std::map<std::string, std::vector<ParquetColumn>> by_schema_;
  std::map<std::string, const std::vector<ParquetColumn>*> columns_;
  std::map<std::string, ParquetStatistics> statistics_;
  std::size_t schemas_ahead_ = 1;
  std::size_t statistics_ahead_ = 1;
};

}  // namespace credence::io
