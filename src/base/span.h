// Places in a system file or a query, and the errors that point at them.

#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "credence/error.h"

namespace credence::base {

// A system file or a query, in UTF-8.
struct Document {
  std::string name;
  std::string text;
};

// The bytes of a document that a diagnostic points at.
struct Span {
  std::shared_ptr<const Document> document;
  std::size_t begin = 0;
  std::size_t end = 0;

  [[nodiscard]] std::string_view text() const;
  [[nodiscard]] Location location() const;
  [[nodiscard]] Span through(const Span& last) const { return {document, begin, last.end}; }
  [[noreturn]] void fail(std::string message, std::string hint, ErrorKind kind = ErrorKind::Invalid) const;
  [[noreturn]] void fail(ErrorCode code, std::string message, std::string hint,
                         ErrorKind kind = ErrorKind::Invalid) const;
};

// Overwrites the passwords of connection strings and URLs in a line.
void mask_passwords(std::string& text);

// Counts LF, CRLF and CR alike.
std::size_t count_line_breaks(std::string_view text);

// The place of `text[begin, end)`, where `text` starts at line `first_line` of `file`.
Location locate(std::string file, std::string_view text, std::size_t begin, std::size_t end,
                std::size_t first_line = 1);

}  // namespace credence::base
