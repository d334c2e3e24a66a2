#include "server/pg/messages.h"

namespace credence::server::pg {

namespace {

[[noreturn]] void fail_protocol(const std::string& message) { throw Fault("08P01", message); }

std::vector<bool> take_formats(Fields& fields) {
  std::vector<bool> formats;
  for (std::size_t left = fields.count(); left > 0; --left) {
    const std::size_t code = fields.count();
    if (code > 1) fail_protocol("a format is neither text nor binary");
    formats.push_back(code == 1);
  }
  return formats;
}

Bind take_bind(Fields& fields) {
  Bind bind{fields.text(), fields.text(), take_formats(fields)};
  for (std::size_t left = fields.count(); left > 0; --left) {
    const std::int64_t length = fields.number(4);
    bind.values.push_back(length == -1
                              ? std::nullopt
                              : std::optional<std::string>(fields.bytes(static_cast<std::size_t>(length))));
  }
  if (bind.binary.size() > 1 && bind.binary.size() != bind.values.size())
    fail_protocol("the parameters and their formats differ in number");
  bind.binary_results = take_formats(fields);
  return bind;
}

Named take_named(Fields& fields) {
  const char kind = fields.bytes(1).front();
  if (kind != 'P' && kind != 'S') fail_protocol("this names neither a statement nor a portal");
  return {kind == 'P', fields.text()};
}

Message take_message(char type, Fields& fields) {
  switch (type) {
    case 'Q': return Query{fields.text()};
    case 'P': {
      Parse parse{fields.text(), fields.text()};
      for (std::size_t left = fields.count(); left > 0; --left)
        parse.types.push_back(static_cast<std::uint32_t>(fields.number(4)));
      return parse;
    }
    case 'B': return take_bind(fields);
    case 'D': return Describe{take_named(fields)};
    case 'C': return Close{take_named(fields)};
    case 'E':
      return Execute{fields.text(), static_cast<std::size_t>(std::max<std::int64_t>(fields.number(4), 0))};
    case 'S': return Sync();
    case 'H': return Flush();
    case 'X': return Terminate();
    default: fail_protocol("this kind of message is not served");
  }
}

}  // namespace

std::string_view Fields::bytes(std::size_t count) {
  if (count > rest_.size()) fail_protocol("a message ends too soon");
  const std::string_view taken = rest_.substr(0, count);
  rest_.remove_prefix(count);
  return taken;
}

std::int64_t Fields::number(std::size_t size) {
  const std::string_view taken = bytes(size);
  std::uint64_t bits = static_cast<unsigned char>(taken.front()) >= 0x80 ? ~std::uint64_t{0} : 0;
  for (const char byte : taken) bits = (bits << 8U) | static_cast<unsigned char>(byte);
  return static_cast<std::int64_t>(bits);
}

std::string Fields::text() {
  std::string taken(bytes(rest_.find('\0')));
  bytes(1);
  return taken;
}

void append_number(std::int64_t number, std::size_t size, std::string& out) {
  while (size-- > 0) out += static_cast<char>(static_cast<std::uint64_t>(number) >> (8 * size));
}

Startup parse_startup(std::string_view body) {
  Fields fields(body);
  const std::size_t major = fields.count();
  const std::size_t minor = fields.count();
  if (major == 1234 && minor == 5678)
    return {.kind = Startup::Kind::Cancel, .cancel_key = std::string(fields.bytes(8))};
  if (major == 1234 && (minor == 5679 || minor == 5680))
    return {minor == 5679 ? Startup::Kind::Tls : Startup::Kind::Gss};
  if (major != 3) throw Fault("0A000", "only version 3 of the protocol is served");
  Startup startup{.minor_version = static_cast<int>(minor)};
  for (std::string name = fields.text(); !name.empty(); name = fields.text())
    startup.parameters[name] = fields.text();
  return startup;
}

Message parse_message(char type, std::string_view body) {
  Fields fields(body);
  Message message = take_message(type, fields);
  if (fields.left() > 0) fail_protocol("a message goes on past its end");
  return message;
}

}  // namespace credence::server::pg
