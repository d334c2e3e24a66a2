#include "mesh/stored_rows.h"

#include "algebra/nulls.h"
#include "mesh/mesh.h"

namespace credence::mesh {

StoredRows::StoredRows(Schema& schema) : schema_(&schema), run_(&schema.run()) {}

StoredRows::~StoredRows() = default;

// A neighbor's core is a question of its own, which does not depend on what this one reads.
Mesh& StoredRows::upstream() {
  if (!upstream_) upstream_ = std::make_unique<Mesh>(*schema_, planner::Demand::of_cores());
  return *upstream_;
}

algebra::Relation StoredRows::rows(catalog::TableId table) {
  return run_->system().is_remote(table) || run_->system().tables[table].definition
             ? computed(table).rows
             : run_->sources().rows(table, schema_->columns(table));
}

algebra::Relation StoredRows::loaded(catalog::TableId table) {
  if (!run_->system().is_remote(table) && !run_->system().tables[table].definition)
    return run_->sources().loaded_rows(table, schema_->columns(table));
  const Computed& made = computed(table);
  if (!made.scan) return made.rows;
  return entry(table).loaded.get(run_->budget(), [&] {
    return run_->engine_plan().options.resident
               ? run_->engine().attach(run_->engine().columns_of(made.rows, std::nullopt))
               : run_->engine().store(made.rows);
  });
}

std::shared_ptr<const io::Scan> StoredRows::scan(catalog::TableId table) {
  if (!run_->system().tables[table].definition) return run_->sources().scan(table, schema_->columns(table));
  const Computed& made = computed(table);
  return made.scan ? made.scan
                   : entry(table).scan.get(run_->budget(), [&] { return staged(table, made.rows); });
}

std::shared_ptr<const io::Scan> StoredRows::staged(catalog::TableId table, const algebra::Relation& rows) {
  io::ScanBuilder file(*run_->engine().scanner());
  file.add(rows, schema_->columns(table));
  return std::make_shared<const io::Scan>(std::move(file), schema_->columns(table), nullptr, nullptr);
}

const Computed& StoredRows::computed(catalog::TableId table) {
  return run_->made_once(entry(table).computed, [&](Computed& made) {
    if (!run_->system().is_remote(table)) {
      run_->system().tables[table].is_view ? answer_view(table, made) : derive(table, made);
      return;
    }
    run_->budget().meter().counts().rows += schema_->offered(table).core.front()->size();
    made.rows = run_->engine().attach(schema_->offered(table).core);
    made.is_disputed = schema_->offered(table).disputed;
  });
}

Snapshots::TableEntry& StoredRows::entry(catalog::TableId table) {
  if (const auto found = entries_.find(table); found != entries_.end()) return *found->second;
  const catalog::Table& declared = run_->system().tables[table];
  Inputs inputs;
  if (run_->system().is_remote(table)) {
    inputs.offers = {schema_->offered(table).version};
  } else if (declared.definition) {
    // A view reads its own peer's tables repaired, as a neighbor would.
    for (const catalog::TableId read : declared.definition->reads)
      add_inputs(declared.is_view ? std::nullopt : std::optional(declared.peer), read, inputs);
  } else {
    inputs.serials = {run_->shared().sources->source_of(table).serial};
  }
  return *entries_
              .emplace(table,
                       run_->shared().snapshots->table_entry(run_->semantics(), table, std::move(inputs)))
              .first->second;
}

void StoredRows::add_inputs(std::optional<catalog::PeerId> reader, catalog::TableId table, Inputs& inputs) {
  reader == run_->system().tables[table].peer ? inputs.serials.push_back(entry(table).serial)
                                              : upstream().repairs.add_inputs(reader, table, inputs);
}

const std::set<std::size_t>& StoredRows::columns_with_nulls(catalog::TableId table) {
  return entry(table).columns_with_nulls.get(run_->budget(), [&] {
    const std::vector<bool> filled = algebra::NullAnalysis().filled(rows(table));
    algebra::Select any{.group_by = algebra::Exprs()};
    const algebra::Range row = any.add(rows(table));
    std::vector<std::size_t> asked;
    for (std::size_t i = 0; i < filled.size(); ++i) {
      if (filled[i]) continue;
      asked.push_back(i);
      any.outputs.push_back(algebra::call(
          algebra::Op::Greater,
          {algebra::call(algebra::Op::CountRows), algebra::call(algebra::Op::Count, {row[i]})}));
    }
    std::set<std::size_t> found;
    const types::Batch has =
        asked.empty() ? types::Batch() : run_->engine().fetch(algebra::relation(std::move(any)));
    for (std::size_t i = 0; i < asked.size(); ++i) {
      if (has.columns[i].words().front() != 0) found.insert(asked[i]);
    }
    return found;
  });
}

const start::Linked* StoredRows::linked(catalog::TableId table) {
  return run_->system().tables[table].match() == nullptr ? nullptr : computed(table).linked.get();
}

algebra::Relation StoredRows::upload_numbered(catalog::TableId table,
                                              std::span<const std::vector<Value>> wanted) {
  return run_->engine().upload(types::numbered_batch(types::types_of(schema_->columns(table)), wanted));
}

}  // namespace credence::mesh
