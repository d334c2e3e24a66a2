// Runs the SQL of its argument in DuckDB and nothing else: the floor that Credence is measured against.

#include <duckdb.h>

#include <iostream>

int main(int count, char** words) {
  duckdb_database database = nullptr;
  duckdb_connection connection = nullptr;
  if (count != 2 || duckdb_open(nullptr, &database) == DuckDBError ||
      duckdb_connect(database, &connection) == DuckDBError) {
    std::cerr << "usage: plain_duckdb SQL\n";
    return 2;
  }
  duckdb_result result;
  const bool failed = duckdb_query(connection, words[1], &result) == DuckDBError;
  if (failed) std::cerr << duckdb_result_error(&result) << '\n';
  duckdb_destroy_result(&result);
  duckdb_disconnect(&connection);
  duckdb_close(&database);
  return failed ? 1 : 0;
}
