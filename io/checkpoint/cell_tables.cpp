#include "io/checkpoint/cell_tables.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

#include "io/checkpoint/checkpoint_tables.hpp"
#include "phasta_core/mesh/fingerprint.hpp"

namespace rotini {
namespace {

using Row = State::CellTable::Row;

std::string dataset_name(const State::CellTable& table, int width) {
  return fmt::format("cells/{}.{}", table.name, width);
}

/// Of the rows on any rank. Collective.
std::vector<int> widths_of(const Communicator& comm, const State::CellTable& table) {
  std::set<int> own;
  table.visit_rows([&](const Row& row) { own.insert(row.width); });
  return comm.unite(own);
}

std::vector<GlobalIndex> keys_of(const Mesh& mesh, const State::CellTable& table, int width) {
  std::vector<GlobalIndex> keys;
  table.visit_rows([&](const Row& row) {
    if (row.width == width) keys.push_back(cell_key(mesh, row.cell));
  });
  return keys;
}

/// The rows with these keys, or nothing if any is absent. Each rank reads a slab, and a key's
/// remainder picks the rank where its row meets the request for it. Collective.
std::optional<std::vector<double>> rows_for(const Hdf5File& file, const std::string& name,
                                            int width, std::span<const GlobalIndex> keys) {
  const Communicator& comm = file.comm();
  const auto home_of = [&](GlobalIndex key) {
    return static_cast<std::uint64_t>(key) % comm.size();
  };
  PerRank<GlobalIndex> offered_keys(comm.size());
  PerRank<double> offered(comm.size());
  {
    const Range slab = slab_of(file.extent(name).rows, comm.rank(), comm.size());
    const std::vector<double> rows = file.read_table<double>(name, slab);
    for (auto row = rows.begin();
         const GlobalIndex key : file.read_table<GlobalIndex>(name + ".keys", slab)) {
      offered_keys[home_of(key)].push_back(key);
      std::copy_n(row, width, std::back_inserter(offered[home_of(key)]));
      row += width;
    }
  }
  offered = comm.exchange(offered);
  std::unordered_map<GlobalIndex, const double*> row_of_key;
  for (int rank = 0; const std::vector<GlobalIndex>& list : comm.exchange(offered_keys)) {
    for (int k = 0; k < count(list); ++k) row_of_key[list[k]] = &offered[rank][flat(k, width)];
    ++rank;
  }

  PerRank<GlobalIndex> requests(comm.size());
  for (const GlobalIndex key : keys) requests[home_of(key)].push_back(key);
  PerRank<double> answers;
  bool lacks_any = false;
  for (const std::vector<GlobalIndex>& list : comm.exchange(requests)) {
    std::vector<double>& answer = answers.emplace_back();
    for (const GlobalIndex key : list) {
      const auto found = row_of_key.find(key);
      lacks_any = lacks_any || found == row_of_key.end();
      if (!lacks_any) std::copy_n(found->second, width, std::back_inserter(answer));
    }
  }
  if (comm.any(lacks_any)) return std::nullopt;
  offered = {};
  answers = comm.exchange(answers);
  std::vector<double> rows;
  rows.reserve(flat(count(keys), width));
  std::vector<int> taken(comm.size());
  for (const GlobalIndex key : keys)
    std::copy_n(&answers[home_of(key)][flat(taken[home_of(key)]++, width)], width,
                std::back_inserter(rows));
  return rows;
}

/// The same without messages, if the file has them in this order, as on the ranks that wrote it.
std::optional<std::vector<double>> rows_in_place(const Hdf5File& file, const std::string& name,
                                                 const std::vector<GlobalIndex>& keys) {
  const Communicator& comm = file.comm();
  if (comm.sum(GlobalIndex{count(keys)}) != file.extent(name).rows) return std::nullopt;
  const GlobalIndex first = comm.sum_before(count(keys));
  const Range own{first, first + count(keys)};
  if (comm.any(file.read_table<GlobalIndex>(name + ".keys", own) != keys)) return std::nullopt;
  return file.read_table<double>(name, own);
}

}  // namespace

double stored_bytes(const State::CellTable& table) {
  double bytes = 0;
  table.visit_rows([&](const Row& row) { bytes += 8.0 * (row.width + 1); });
  return bytes;
}

void write_cell_table(Hdf5File& file, const Mesh& mesh, const State::CellTable& table) {
  for (const int width : widths_of(file.comm(), table)) {
    const std::vector<GlobalIndex> keys = keys_of(mesh, table, width);
    std::vector<double> rows(flat(count(keys), width));
    table.visit_rows([&, next = rows.begin()](const Row& row) mutable {
      for (int k = 0; row.width == width && k < width; ++k)
        *next++ = row.values[flat(k, row.stride)];
    });
    file.write_table<double>(dataset_name(table, width), rows, width);
    file.write_table<GlobalIndex>(dataset_name(table, width) + ".keys", keys, 1);
  }
}

bool read_cell_table(const Hdf5File& file, const Mesh& mesh, const State::CellTable& table) {
  for (const int width : widths_of(file.comm(), table)) {
    const std::string name = dataset_name(table, width);
    if (!holds_table(file, name, width) || !holds_table(file, name + ".keys", 1)) return false;
    const std::vector<GlobalIndex> keys = keys_of(mesh, table, width);
    std::optional<std::vector<double>> rows = rows_in_place(file, name, keys);
    if (!rows) rows = rows_for(file, name, width, keys);
    if (!rows) return false;
    table.visit_rows([&, next = rows->begin()](const Row& row) mutable {
      for (int k = 0; row.width == width && k < width; ++k)
        row.values[flat(k, row.stride)] = *next++;
    });
  }
  return true;
}

}  // namespace rotini
