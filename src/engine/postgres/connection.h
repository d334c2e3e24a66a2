// A connection to PostgreSQL through libpq, for the engine and for sources.

#pragma once

#include <libpq-fe.h>

#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/budget.h"
#include "credence/error.h"

namespace credence::engine {

// The settings of a connection string or URL. A fault in it is reported without quoting any of it.
std::map<std::string, std::string> parse_conninfo(const std::string& conninfo);

// Sets, for the transaction, the forms in which values are read and written here.
inline constexpr const char* kPlainForms = R"(SELECT set_config(name, value, true) FROM (VALUES
    ('client_encoding', 'UTF8'), ('DateStyle', 'ISO'), ('TimeZone', 'UTC'), ('extra_float_digits', '3'),
    ('IntervalStyle', 'postgres'), ('bytea_output', 'hex'),
    ('standard_conforming_strings', 'on'), ('client_connection_check_interval', '200')) AS wanted (name, value)
  WHERE current_setting(name, true) IS NOT NULL)";

// The table that $1 names: by its whole name on the search path, or else as schema.table. As a
// `name`, it would be cut to 63 bytes, and could then be another table's.
inline constexpr std::string_view kNamedTable = R"((
  SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'v', 'm', 'p', 'f')
    AND ((c.relname = $1::text AND pg_table_is_visible(c.oid)) OR n.nspname || '.' || c.relname = $1::text)
  ORDER BY c.relname = $1::text DESC LIMIT 1))";

// Takes the first cell off a line of COPY's text format. Returns false for null.
bool take_copied_cell(std::string_view& line, std::string& text);
void append_copied_cell(std::string_view text, std::string& line);

// A connection whose every wait can be stopped. Its messages hold no password.
class PostgresConnection {
 public:
  PostgresConnection(const std::string& conninfo, const base::Budget& budget);

  ~PostgresConnection();
  PostgresConnection(const PostgresConnection&) = delete;
  PostgresConnection& operator=(const PostgresConnection&) = delete;

  [[nodiscard]] const std::string& label() const { return label_; }
  // The rows as text. Null is empty.
  std::vector<std::vector<std::string>> ask(const std::string& sql,
                                            const std::vector<std::string>& parameters = {});
  // Whether row-level security applies to this user in the table, named as for `kNamedTable`.
  bool hides_rows(const std::string& table);
  // After `ask` with COPY ... TO STDOUT: the next line. Returns false at the end.
  bool read_line(std::string& line);
  // Any number of statements, of which only the last may be a COPY. Returns how many rows they made.
  std::size_t run(const std::string& sql);
  // After `run` with COPY ... FROM STDIN: more lines, and with no lines the end.
  void write_lines(std::string_view lines);
  // Cancels the statement that is running, if any.
  void cancel();
  // After a stop or an error: takes in what the server still sends. It does not heed the budget.
  void drain();

 private:
  using Reply = std::shared_ptr<PGresult>;

  bool connect(const std::map<std::string, std::string>& settings, std::chrono::seconds patience);
  void wait(short events);
  void receive();
  Reply next_reply();
  Reply finish();
  [[noreturn]] void fail(std::string message, bool unreachable, ErrorCode code = ErrorCode::Other) const;

  const base::Budget* budget_;
  std::string label_;
  std::string password_;
  std::shared_ptr<PGconn> connection_;
  std::size_t affected_ = 0;
  bool ready_ = false;  // What the last wait found.
};

}  // namespace credence::engine
