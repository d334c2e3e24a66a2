#include "api/session.h"

#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>
#include <random>

#include "api/asking.h"
#include "base/finally.h"
#include "io/sources/databases/address.h"
#include "planner/cycles.h"

namespace credence {

std::string new_query_id() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

namespace api {
namespace {

// To the functions of an `Options` or a `Call`.
template <class Listener>
void pass_on(const Warning& warning, const Listener& listener) {
  if (listener.on_warning) listener.on_warning(warning.message);
  if (listener.on_coded_warning) listener.on_coded_warning(warning);
}

[[noreturn]] void rethrow_as_error() {
  try {
    throw;
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw Error(ErrorKind::Limit, ErrorCode::MemoryLimit, "out of memory; there is no result");
  } catch (const std::exception& other) {
    throw Error(ErrorKind::Invalid, ErrorCode::Internal, std::string("internal error: ") + other.what(),
                "this is a fault in Credence");
  }
}

// The same in every process that opens this file on this machine. Nothing if it is no file.
std::optional<std::string> name_of_file(const std::string& path, std::string_view text) {
  std::error_code absent;
  const std::filesystem::path file = std::filesystem::canonical(path, absent);
  std::array<char, 256> host{};
  if (absent || gethostname(host.data(), host.size() - 1) != 0) return std::nullopt;
  return fmt::format("f{:x}",
                     std::hash<std::string>()(fmt::format("{}\n{}\n{}", host.data(), file.string(), text)));
}

}  // namespace

// What lasts for as long as the system file stays the same.
struct Session::Lasting {
  Lasting(std::string_view text, std::string file_path, Options given,
          std::optional<catalog::PeerId> alone = {})
      : source(text),
        path(std::move(file_path)),
        options(std::move(given)),
        engine_plan(planner::plan_engine(options)),
        file(source, path, options.frames, alone) {
    static const std::string process = new_query_id();
    name = fmt::format("{}{:x}", process, std::hash<std::string>()(path));
    name_for_cuts = name_of_file(path, source).value_or(name);
    for (std::string* each : {&name, &name_for_cuts}) *each += alone ? fmt::format("p{}", *alone) : "";
    std::error_code absent;
    if (!options.cache.empty()) io::refuse_address(options.cache);
    if (std::filesystem::exists(options.cache, absent) &&
        !std::filesystem::is_directory(options.cache, absent))
      throw Error(ErrorKind::Usage, fmt::format("the cache {} is not a folder", options.cache),
                  "name a folder, which need not exist yet");
    if (!options.on_progress) return;
    watched.on_progress = [this](std::string_view stage, std::chrono::duration<double> age) {
      const std::scoped_lock lock(mutex);
      options.on_progress(stage, age);
    };
  }

  std::string source;
  std::string path;
  Options options;
  Options watched = options;  // The same, but that reports of progress take turns.
  planner::EnginePlan engine_plan;
  lang::SystemFile file;
  bool is_from_file = false;
  io::Version file_version;
  std::string name;  // The same for this path throughout the process.
  // A command and a server that open one file must count as one peer, or they would cut in different places.
  std::string name_for_cuts;
  std::string version = new_query_id();
  mesh::Neighbors neighbors{file.system()};
  base::Once<std::unique_ptr<engine::Backend>> backend;

  std::mutex mutex;  // For the statistics, and for calling the user's functions one at a time.
  Statistics statistics = base::Meter().report();
};

Session::Session(std::string_view text, const std::string& path, Options options,
                 const std::optional<std::string>& file_version)
    : lasting_(std::make_shared<Lasting>(text, path, std::move(options))),
      sources_(system()),
      snapshots_(system()) {
  lasting_->is_from_file = file_version.has_value();
  if (file_version)
    lasting_->file_version.note(
        *file_version, [path](const base::Budget& /*budget*/) { return io::version_of_files({path}); });
}

Session::Session(const Session& earlier, const std::set<std::uint64_t>& changed)
    : lasting_(earlier.lasting_),
      sources_(earlier.sources_.without(changed)),
      snapshots_(earlier.newest()->snapshots_, changed),
      whole_(earlier.whole_) {}

Session::Session(Session& whole, catalog::PeerId alone)
    : lasting_(std::make_shared<Lasting>(whole.lasting_->source, whole.lasting_->path,
                                         whole.lasting_->options, alone)),
      sources_(system()),
      snapshots_(system()),
      whole_(&whole) {}

// The pointer keeps the whole alive, which owns that session.
std::shared_ptr<Session> Session::apart(catalog::PeerId peer) {
  const std::scoped_lock lock(lasting_->mutex);
  std::shared_ptr<Session>& own = apart_[peer];
  if (!own) own = std::make_shared<Session>(*this, peer);
  return {shared_from_this(), own.get()};
}

std::vector<std::shared_ptr<Session>> Session::all_apart() const {
  const std::scoped_lock lock(lasting_->mutex);
  std::vector<std::shared_ptr<Session>> all;
  for (const auto& [peer, session] : apart_) {
    if (session) all.push_back(session);
  }
  return all;
}

std::shared_ptr<Session> Session::for_peer(catalog::PeerId peer, Semantics semantics) {
  const bool is_apart =
      semantics.cycles == Cycles::Cut && planner::may_meet_cycle(system(), snapshots_.needs(semantics), peer);
  return is_apart ? apart(peer) : shared_from_this();
}

std::shared_ptr<Session> Session::open(const std::string& path, Options options) {
  const std::string version = io::version_of_files({path}, options.long_lived);
  return std::make_shared<Session>(read_text(path), path, std::move(options), version);
}

const catalog::System& Session::system() const { return lasting_->file.system(); }

Statistics Session::statistics() const {
  const std::scoped_lock lock(lasting_->mutex);
  return lasting_->statistics;
}

Session::Changes Session::changes(const Call& call) const {
  const Limits limits(lasting_->watched, call);
  base::Budget budget;
  const Watchdog watchdog(limits, budget, nullptr);
  Changes found{!lasting_->file_version.is_current(budget), sources_.changed(budget)};
  budget.check();
  found.apart = std::ranges::any_of(all_apart(), [&](const auto& own) { return !own->is_current(call); });
  return found;
}

bool Session::is_current(const Call& call) const { return !changes(call).any(); }

std::shared_ptr<Session> Session::renewed(const Call& call) const {
  const Changes found = changes(call);
  if (!found.any()) return nullptr;
  // PostgreSQL holds all the tables in one transaction, so none can be renewed alone.
  if (!found.system_file && !lasting_->engine_plan.options.postgres)
    return std::make_shared<Session>(*this, found.sources);
  return lasting_->is_from_file
             ? open(lasting_->path, lasting_->options)
             : std::make_shared<Session>(lasting_->source, lasting_->path, lasting_->options);
}

std::shared_ptr<Session> Session::with_decisions(catalog::PeerId peer, const std::string& text) {
  const io::CachedSource::DecisionsFile* read = sources_.decisions_of(peer).decisions.peek();
  if (read != nullptr && read->text == text) return shared_from_this();
  std::shared_ptr<Session> other = with_decisions_unread(peer);
  other->sources_.decisions_of(peer).decisions.get({},
                                                   [&] { return io::decisions_in(text, system(), peer); });
  return other;
}

void Session::hand_down(std::shared_ptr<const Session> decided) {
  const std::scoped_lock lock(lasting_->mutex);
  if (decided.get() != this) decided_.swap(decided);
}

std::shared_ptr<const Session> Session::newest() const {
  const std::scoped_lock lock(lasting_->mutex);
  return decided_ ? decided_ : shared_from_this();
}

std::string Session::data_version() const {
  std::size_t changes = lasting_->neighbors.changes();
  for (const std::shared_ptr<Session>& own : all_apart()) changes += own->lasting_->neighbors.changes();
  return fmt::format("{}-{}-{}", lasting_->version.substr(0, 12), serial_, changes);
}

std::shared_ptr<Session> Session::with_decisions_unread(catalog::PeerId peer) {
  auto other = std::make_shared<Session>(*this, std::set{sources_.decisions_of(peer).serial});
  const std::scoped_lock lock(lasting_->mutex);
  other->told_ = told_;
  return other;
}

std::map<std::string, std::string> Session::versions(const std::set<catalog::TableId>& tables,
                                                     const mesh::Offers& offers) const {
  std::map<std::string, std::string> all{{lasting_->name, lasting_->version}};
  for (const catalog::TableId table : tables) {
    if (!system().is_remote(table))
      all[fmt::format("{}.{}", lasting_->name, sources_.position_of(table))] =
          std::to_string(sources_.source_of(table).serial);
    const catalog::PeerId peer = system().tables[table].peer;
    if (system().peers[peer].decisions)
      all[fmt::format("{}.decisions.{}", lasting_->name, peer)] =
          std::to_string(sources_.decisions_of(peer).serial);
  }
  mesh::merge_sources(system(), offers, all);
  return all;
}

void Session::warn(const Warning& warning) {
  const std::scoped_lock lock(lasting_->mutex);
  if (told_.insert(warning).second) pass_on(warning, lasting_->options);
}

void Session::attempt(Semantics semantics, const Call& call, const Limits& limits,
                      const mesh::NetworkState& network, io::OpenDatabases& databases,
                      const Question& question) {
  if (!network.offers.empty()) {
    // A neighbor may have read any of this system's own sources.
    std::set<catalog::TableId> all;
    while (all.size() < system().tables.size()) all.insert(all.end(), all.size());
    static_cast<void>(versions(all, network.offers));
  }
  Lasting& common = *whole().lasting_;
  base::Budget budget;
  const base::Finally count([&] {
    const std::scoped_lock lock(common.mutex);
    base::add(budget.meter().report(), common.statistics);
  });
  if (common.backend.peek() == nullptr) {
    const Watchdog while_connecting(limits, budget, nullptr);
    common.backend.get(budget, [&] { return engine::open_backend(common.engine_plan.options, budget); });
  }
  engine::Backend& backend = **common.backend.peek();
  const std::unique_ptr<engine::Engine> engine = backend.connect(budget);
  // The warnings of a peer that another has asked here reach the user through its offer.
  const auto tell = [&](const Warning& warning) {
    if (whole_ == nullptr || call.path.empty()) whole().warn(warning);
  };
  mesh::Run run({&lasting_->file, &lasting_->engine_plan, &sources_, &snapshots_, &backend,
                 lasting_->options.long_lived, lasting_->options.spell_source_options},
                {semantics, engine.get(), &budget, &network, &databases, tell, call.shared_only});
  const Watchdog watchdog(limits, budget, engine.get());
  if (!backend.caveat.empty()) run.warn(WarningCode::Engine, backend.caveat);
  mesh::Schema schema(run);
  question(schema);
  for (const Warning& warning : run.warnings()) pass_on(warning, call);
}

// A program that does not renew its system expects the rows that were read to stay at hand. Those that are
// scanned in place cannot, so when its files change, the questions go to a session in which just that source
// is unread.
void Session::run(Semantics semantics, const Call& call, const Frozen* frozen, const Question& question) {
  constexpr int kMostTries = 3;
  for (int tries = 1;; ++tries) {
    std::unique_lock lock(lasting_->mutex);
    const std::shared_ptr<Session> held = successor_;
    lock.unlock();
    Session& current = held ? *held : *this;
    try {
      current.run_with_neighbors(semantics, call, frozen, question);
      return;
    } catch (const io::ScanChanged&) {
      if (lasting_->options.long_lived || frozen != nullptr || tries == kMostTries) throw;
    }
    auto next = std::make_shared<Session>(current, current.sources_.changed_scans());
    lock.lock();
    next->told_ = current.told_;
    successor_.swap(next);
    lock.unlock();
  }
}

void Session::run_with_neighbors(Semantics semantics, const Call& call, const Frozen* frozen,
                                 const Question& question) {
  constexpr std::chrono::seconds kPatience{60};
  const Limits limits(whole().lasting_->watched, call);
  mesh::NetworkState network{
      {semantics.cycles == Cycles::Cut ? lasting_->name_for_cuts : lasting_->name, call.path},
      frozen == nullptr ? mesh::Offers() : frozen->offers};
  io::OpenDatabases databases;
  for (std::string id = call.id;;) {
    planner::RemoteNeeds needs;
    try {
      try {
        attempt(semantics, call, limits, network, databases, question);
        return;
      } catch (const mesh::NeedsNeighbors& lacking) {
        needs = *lacking.needs;
      }
      if (frozen != nullptr)
        throw Error(ErrorKind::Usage, "this needs a neighbor that was not asked when the peer was frozen");
      if (id.empty()) id = new_query_id();
      const auto should_stop = [&] { return limits.reason_to_stop() == base::Budget::Stop::Cancel; };
      network.context = {id, semantics, limits.deadline().value_or(mesh::Clock::now() + kPatience),
                         should_stop};
      network.context->ask_here = [&, should_stop](catalog::TableId table,
                                                   const std::vector<std::string>& path,
                                                   const std::string& known) {
        const catalog::Table& asked = system().tables[table];
        Call inner{.should_stop = should_stop, .id = id, .path = path};
        if (const auto deadline = limits.deadline()) inner.timeout = *deadline - mesh::Clock::now();
        return Asking::peer(whole().apart(asked.peer), asked.peer, semantics)
            .during(inner)
            .offer(asked.name, known);
      };
      lasting_->neighbors.gather(needs, *network.context, network.offers);
    } catch (...) {
      rethrow_as_error();
    }
  }
}

}  // namespace api
}  // namespace credence
