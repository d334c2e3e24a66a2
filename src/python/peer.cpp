#include "python/peer.h"

#include <pybind11/stl.h>

#include "python/columns.h"
#include "render/cells.h"
#include "render/checking.h"
#include "render/disputes.h"
#include "render/plan.h"
#include "render/reports.h"
#include "render/words.h"
#include "render/written.h"

namespace credence::python {
namespace {

using Methods = pybind11::class_<Asked>;
using Rendered = std::pair<std::string, std::string>;  // As JSON, and as text.
using Text = const std::string&;
using MaybeText = const std::optional<std::string>&;

template <class Report, class... More>
Rendered rendered(const Report& report, const More&... more) {
  return {render::json_of(report).text(), render::text_of(report, more...)};
}

// Makes a method of a function that takes the peer first. It runs without the interpreter's lock.
template <class Result, class... Arguments>
auto asking(Result (*question)(const Peer&, Arguments...)) {
  return [question](const Asked& asked, Arguments... arguments) {
    return asked.ask([&](const Peer& peer) { return question(peer, arguments...); });
  };
}

// The same for one that may change the file of decisions. Even a failure may come after that, as Ctrl-C does,
// or because another writer has.
template <class Result, class... Arguments>
auto deciding(Result (*change)(const Peer&, Arguments...)) {
  return [ask = asking(change)](const Asked& asked, Arguments... arguments) {
    try {
      Result result = ask(asked, arguments...);
      asked.system->read_decisions_again(asked.peer);
      return result;
    } catch (const std::exception&) {
      asked.system->read_decisions_again(asked.peer);
      throw;
    }
  };
}

Rendered listed(const std::vector<Decision>& decisions, const Peer& peer, Text verb) {
  return {render::json_of(decisions).text(), render::listing_of(decisions, peer.name(), verb)};
}

void add_questions(Methods& methods) {
  methods.def("tables", asking(+[](const Peer& peer) { return peer.tables(); }))
      .def("views", asking(+[](const Peer& peer) { return peer.views(); }))
      .def("columns", asking(+[](const Peer& peer, Text table) { return fields_of(peer.columns(table)); }))
      .def("query", asking(+[](const Peer& peer, Text text, const QueryOptions& options) {
             return peer.query(text, options);
           }))
      .def("core", asking(+[](const Peer& peer, Text table) { return peer.core(table).rows; }))
      .def("plan", asking(+[](const Peer& peer, Text text, const QueryOptions& options) {
             return rendered(peer.plan(text, options));
           }));
}

void add_reports(Methods& methods) {
  methods
      .def("check", asking(+[](const Peer& peer, std::optional<std::size_t> limit, MaybeText fail_on,
                               MaybeText baseline, MaybeText save_baseline) {
             const render::Checked checked(
                 {peer}, {limit, fail_on ? std::optional(render::parse_threshold(*fail_on)) : std::nullopt,
                          baseline, save_baseline});
             return std::tuple(Rendered{checked.json().text(), checked.text()}, checked.fails(),
                               checked.junit());
           }))
      .def("explain", asking(+[](const Peer& peer, Text query, const ArrayItems& row, std::size_t limit) {
             return rendered(peer.explain(query, row, {limit}), peer.name());
           }))
      .def("explain_cells", asking(+[](const Peer& peer, Text query, const ArrayItems& row,
                                       const RangeOptions& ranges, MaybeText column, std::size_t limit) {
             return rendered(peer.explain_cells(query, row, {ranges, column, limit}));
           }))
      .def("conflict", asking(+[](const Peer& peer) { return rendered(peer.conflict(), peer.name()); }))
      .def("dispute",
           asking(+[](const Peer& peer, Text id) { return rendered(peer.dispute(id), peer.name()); }))
      .def("impact", asking(+[](const Peer& peer, Text query, const std::optional<RangeOptions>& ranges,
                                std::size_t limit) {
             const Impact found = peer.impact(query, {.limit = limit, .ranges = ranges});
             return std::pair(Rendered{render::json_of(found).text(), render::summary_of(found)},
                              render::rows_of(found));
           }));
}

void add_decisions(Methods& methods) {
  methods.def("decisions", asking(+[](const Peer& peer) { return listed(peer.decisions(), peer, ""); }))
      .def("suggest", asking(+[](const Peer& peer, std::size_t count) {
             return rendered(peer.suggest(count), peer.name());
           }))
      .def("decide", deciding(+[](const Peer& peer, Text conflict, std::size_t rival, bool drops, Text author,
                                  Text note, bool all) {
             const Choice::Action action = drops ? Choice::Action::Drop : Choice::Action::Keep;
             return listed({peer.decide({conflict, rival, action, author, note, all})}, peer, "Recorded ");
           }))
      .def("decide_where",
           deciding(+[](const Peer& peer, Text keep_where, Text where, Text author, Text note, bool writes) {
             return rendered(peer.decide_where({keep_where, where, author, note, writes}), peer.name());
           }))
      .def("undo",
           deciding(+[](const Peer& peer, Text id) { return listed(peer.undo(id), peer, "Took back "); }));
}

void add_writers(Methods& methods) {
  methods
      .def("publish", asking(+[](const Peer& peer, Text text, Text target, const PublishOptions& writing,
                                 const QueryOptions& options) {
             return rendered(peer.publish(text, target, writing, options));
           }))
      .def("export", asking(+[](const Peer& peer, Text path, std::optional<std::uint8_t> format,
                                std::array<bool, 4> flags, const std::vector<std::string>& tables,
                                const PublishOptions& writing) {
             const auto [solution, neighborhood, flagged, views] = flags;
             ExportOptions options{std::nullopt, solution, neighborhood, writing.spreadsheet, flagged,
                                   views,        tables,   writing.into, writing.replace};
             if (format) options.format = static_cast<ExportOptions::Format>(*format);
             return rendered(peer.export_to(path, options));
           }));
}

}  // namespace

void add_peer(pybind11::module_& module) {
  Methods methods(module, "Peer");
  add_questions(methods);
  add_reports(methods);
  add_decisions(methods);
  add_writers(methods);
}

}  // namespace credence::python
