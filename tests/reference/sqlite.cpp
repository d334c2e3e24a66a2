#include "reference/sqlite.h"

#include <sqlite3.h>

#include <memory>
#include <stdexcept>

namespace reference {

Tuples run_sql(const std::string& query, const Instance& solution) {
  std::string script =
      "create table r(a, b); create table s(a, b); create table t(a, b, c); create table u(a);";
  for (const auto& [table, rows] : solution) {
    for (const Tuple& row : rows) {
      script += "insert into " + table.substr(table.find('.') + 1) + " values (";
      for (const Cell& cell : row) script += (cell ? std::to_string(*cell) : "null") + ",";
      script.back() = ')';
      script += ';';
    }
  }
  return run_script(script + query);
}

Tuples run_script(const std::string& script) {
  sqlite3* opened = nullptr;
  sqlite3_open(":memory:", &opened);
  const std::unique_ptr<sqlite3, int (*)(sqlite3*)> database(opened, sqlite3_close);
  const auto collect = [](void* into, int count, char** texts, char** /*names*/) {
    Tuple row;
    for (int i = 0; i < count; ++i)
      row.push_back(texts[i] == nullptr ? Cell() : std::strtoll(texts[i], nullptr, 10));
    static_cast<Tuples*>(into)->insert(row);
    return 0;
  };
  Tuples rows;
  if (sqlite3_exec(opened, script.c_str(), collect, &rows, nullptr) != SQLITE_OK) {
    throw std::runtime_error(std::string(sqlite3_errmsg(opened)) + " in " + script);
  }
  return rows;
}

}  // namespace reference
