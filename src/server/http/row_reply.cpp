#include "server/http/row_reply.h"

#include "credence/csv.h"
#include "render/ranges.h"
#include "render/reports.h"

namespace credence::server {

namespace {

using render::Json;

struct Body {
  const char* type = "text/csv; charset=utf-8";
  std::string start;
  std::function<void(std::size_t row, std::string& out)> append_row;
  std::string separator;
  std::string finish;
};

Body csv_body(const Rows& rows, CsvStyle style) {
  if (rows.columns().empty())
    return {.start = rows.empty() ? "answer\nno\n" : "answer\nyes\n",
            .append_row = [](std::size_t /*row*/, std::string& /*out*/) {}};
  std::string header;
  append_csv_header(rows, style, header);
  return {.start = header + "\n", .append_row = [rows, style](std::size_t row, std::string& out) {
            const std::size_t start = out.size();
            append_csv_row(rows, row, style, out);
            out += out.size() == start ? "\"\"\n" : "\n";
          }};
}

// What a reply says beside its rows, where it holds.
std::array<std::pair<const char*, bool>, 3> marks_of(const Answers& answers) {
  return {{{"more_possible", answers.more_possible},
           {"more_could_rank", answers.more_could_rank},
           {"one_solution", answers.one_solution}}};
}

Body json_body(const Answers& answers, std::size_t count, const std::vector<Warning>& warnings, bool as_text,
               std::size_t first, std::size_t end) {
  const Rows& rows = answers.rows;
  Json::Members head{
      {"columns", Json::array(rows.columns(), [](const Column& each) { return each.name; })},
      {"types", Json::array(rows.columns(), [](const Column& each) { return to_string(each.type); })},
      {"ranges", Json::array(answers.ranges)},
      {"count", count}};
  if (answers.disputed)
    head.insert(head.end(), {{"certain", rows.size() - *answers.disputed}, {"disputed", *answers.disputed}});
  for (const auto& [name, holds] : marks_of(answers)) {
    if (holds) head.emplace_back(name, true);
  }
  std::string start = render::with_warnings(render::ok(head), warnings).text();
  start.replace(start.size() - 1, 1, render::report_members(answers, first, end) + R"(, "rows": [)");
  const auto append_row = [rows, as_text](std::size_t row, std::string& out) {
    if (!as_text) {
      render::append_json_row(rows, row, out);
      return;
    }
    out += Json::array(rows.row(row), [](const Value& value) {
             return std::holds_alternative<Null>(value) ? Json::null() : to_string(value);
           }).text();
  };
  return {"application/json", start, append_row, ", ", "], \"complete\": true}\n"};
}

void stream(const Body& body, std::vector<std::size_t> shown, bool in_chunks, httplib::Response& response) {
  const auto provide = [body, shown = std::move(shown)](std::size_t /*offset*/, httplib::DataSink& sink) {
    constexpr std::size_t kChunk = 1U << 16U;
    std::string chunk = body.start;
    for (const std::size_t row : shown) {
      if (chunk.size() >= kChunk && !sink.write(chunk.data(), chunk.size())) return false;
      if (chunk.size() >= kChunk) chunk.clear();
      if (row != shown.front()) chunk += body.separator;
      body.append_row(row, chunk);
    }
    chunk += body.finish;
    if (!sink.write(chunk.data(), chunk.size())) return false;
    sink.done();
    return true;
  };
  in_chunks ? response.set_chunked_content_provider(body.type, provide)
            : response.set_content_provider(body.type, provide);
}

}  // namespace

RowReply::RowReply(Arguments& arguments, std::optional<std::string> only)
    : offset_(arguments.count("offset", 0)),
      limit_(arguments.count("limit", ~std::size_t{0})),
      format_(arguments.text("format").value_or("json")),
      only_(std::move(only)) {
  if (format_ != "json" && format_ != "text" && format_ != "csv" && format_ != "spreadsheet")
    throw Error(ErrorKind::Usage, "there is no such format", "choose json, text, csv or spreadsheet");
}

void RowReply::send(const Answers& answers, const std::vector<Warning>& warnings,
                    const httplib::Request& request, httplib::Response& response) const {
  std::vector<std::size_t> shown;
  std::size_t count = 0;
  for (std::size_t row = 0; row < answers.rows.size(); ++row) {
    if (only_ && to_string(answers.rows.row(row).back()) != *only_) continue;
    if (count++ >= offset_ && shown.size() < limit_) shown.push_back(row);
  }
  const Body body =
      format_ == "json" || format_ == "text"
          ? json_body(answers, count, warnings, format_ == "text", offset_, offset_ + shown.size())
          : csv_body(answers.rows, {.spreadsheet = format_ == "spreadsheet"});
  // CSV has no room for them.
  for (const auto& [name, holds] : marks_of(answers)) {
    if (holds) response.headers.emplace("Credence-Note", name);
  }
  stream(body, std::move(shown), request.version != "HTTP/1.0", response);
}

}  // namespace credence::server
