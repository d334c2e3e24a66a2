// Streams rows to an HTTP client, as JSON or CSV.

#pragma once

#include "credence/system.h"
#include "server/http/arguments.h"

namespace credence::server {

// Streams the part of a result that a request asks for, in its format.
class RowReply {
 public:
  // With `only`, the rows whose last column, the label, is something else are left out.
  RowReply(Arguments& arguments, std::optional<std::string> only);

  void send(const Answers& answers, const std::vector<Warning>& warnings, const httplib::Request& request,
            httplib::Response& response) const;

 private:
  std::size_t offset_;
  std::size_t limit_;
  std::string format_;
  std::optional<std::string> only_;
};

}  // namespace credence::server
