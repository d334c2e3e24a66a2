#include "server/pg/wire.h"

#include <algorithm>
#include <array>
#include <utility>

namespace credence::server::pg {

std::string Wire::read_body(std::size_t most) {
  std::string body;
  if (!connection_->read_exactly(4, body)) throw Hangup();
  const auto length = static_cast<std::size_t>(Fields(body).number(4) - 4);
  if (length > most) throw Fault("08P01", "a message is too large, or has no proper length");
  if (!connection_->read_exactly(length, body)) throw Hangup();
  return body;
}

char Wire::read_type(Connection::Clock::duration patience) {
  if (!connection_->await_request(patience)) throw Hangup();
  return connection_->read(1).front();
}

void Wire::send(char type, std::string_view body) {
  constexpr std::size_t kMuch = 1U << 16U;
  out_ += type;
  append_number(std::ssize(body) + 4, 4, out_);
  out_ += body;
  if (out_.size() >= kMuch) flush();
}

void Wire::flush() {
  if (!connection_->write(std::exchange(out_, {}))) throw Hangup();
}

void Wire::report(Severity severity, std::string_view state, const std::string& message,
                  const std::string& hint, std::size_t position) {
  std::string body;
  const auto add = [&](char code, std::string_view text) {
    if (!text.empty()) body.append(1, code).append(printable(text)).append(1, '\0');
  };
  constexpr std::array kNames{"NOTICE", "WARNING", "ERROR", "FATAL"};
  for (const char code : {'S', 'V'}) add(code, kNames.at(static_cast<std::size_t>(severity)));
  add('C', state);
  add('M', message);
  add('H', hint);
  add('P', position == 0 ? "" : std::to_string(position));
  send(severity < Severity::Error ? 'N' : 'E', body + '\0');
}

void Wire::describe(const Result& result, const std::vector<bool>& binary) {
  if (!result.has_rows) {
    send('n');
    return;
  }
  std::string body;
  append_number(std::ssize(result.columns), 2, body);
  for (std::size_t i = 0; i < result.columns.size(); ++i) {
    const auto& [name, type] = result.columns[i];
    body.append(name, 0, name.find('\0')).append(1 + 4 + 2, '\0');  // It is no column of a table.
    const PostgresType& known = *find_postgres_type(result.oid(i));
    append_number(result.oid(i), 4, body);
    append_number(known.oid == result.oid(i) ? known.size : -1, 2, body);
    append_number(postgres_modifier(type), 4, body);
    append_number(is_binary(binary, i) ? 1 : 0, 2, body);
  }
  send('T', body);
}

const char* sqlstate(const Error& error) {
  if (const auto* fault = dynamic_cast<const Fault*>(&error)) return fault->state;
  switch (error.code()) {
    case ErrorCode::Syntax: return "42601";
    case ErrorCode::UnknownTable: return "42P01";
    case ErrorCode::UnknownColumn: return "42703";
    case ErrorCode::Unsupported:
    case ErrorCode::NoExactAnswer: return "0A000";
    case ErrorCode::DivisionByZero: return "22012";
    case ErrorCode::Overflow: return "22003";
    case ErrorCode::TimeLimit: return "57014";
    case ErrorCode::MemoryLimit: return "53200";
    case ErrorCode::Busy: return "53300";
    case ErrorCode::Internal: return "XX000";
    default: break;
  }
  switch (error.kind()) {
    case ErrorKind::Inconsistent: return "23000";
    case ErrorKind::Unreachable: return "58000";
    case ErrorKind::Cancelled: return "57014";
    case ErrorKind::Usage: return "22023";
    case ErrorKind::Limit: return "54000";
    case ErrorKind::Invalid: break;
  }
  return error.location().value_or(Location()).file == QueryOptions().origin ? "42000" : "22000";
}

}  // namespace credence::server::pg
