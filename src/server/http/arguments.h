// Reads the arguments of an HTTP request, from its URL or its JSON body.

#pragma once

#include <httplib.h>
#include <nlohmann/json.hpp>

#include <optional>
#include <string>
#include <vector>

namespace credence::server {

// Members of a JSON body and parameters of the address, each of which must be used.
class Arguments {
 public:
  explicit Arguments(const httplib::Request& request);

  std::optional<std::string> text(const std::string& name);
  // A list comes as its JSON.
  std::optional<std::string> text_or_list(const std::string& name);
  std::string required(const std::string& name);
  // False unless it is given.
  bool flag(const std::string& name);
  std::size_t count(const std::string& name, std::size_t otherwise, std::size_t most = ~std::size_t{0});
  std::vector<std::optional<std::string>> list(const std::string& name);
  void check_all_used() const;

 private:
  nlohmann::json take(const std::string& name);

  nlohmann::json all_ = nlohmann::json::object();
};

}  // namespace credence::server
