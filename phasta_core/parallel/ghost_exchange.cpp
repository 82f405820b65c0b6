#include "phasta_core/parallel/ghost_exchange.hpp"

#include <petscsf.h>

#include <map>
#include <utility>

#include "phasta_core/parallel/petsc.hpp"

namespace rotini {

struct GhostExchange::Forest {
  /// PETSc keeps one set of buffers for each type, so the types are kept too.
  template <typename T>
  MPI_Datatype row_type(int width) {
    // Only doubles are added; the others are just moved.
    static_assert(std::is_same_v<T, double> || sizeof(T) == sizeof(int) ||
                  sizeof(T) == sizeof(std::uint16_t));
    MPI_Datatype value = std::is_same_v<T, double>  ? MPI_DOUBLE
                         : sizeof(T) == sizeof(int) ? MPI_INT
                                                    : MPI_UINT16_T;
    if (width == 1) return value;  // PETSc cannot add in a derived type of one value
    return row_types.try_emplace({sizeof(T), width}, width, value).first->second.handle();
  }

  std::map<std::pair<std::size_t, int>, ContiguousType> row_types;
  PetscHandle<PetscSF> handle;
  /// The owned row of each ghost that any rank has of this one's, in the order of a gather.
  std::vector<LocalIndex> copied_rows;
  bool knows_copied_rows = false;
};

GhostExchange::GhostExchange() = default;
GhostExchange::GhostExchange(GhostExchange&&) noexcept = default;
GhostExchange& GhostExchange::operator=(GhostExchange&&) noexcept = default;
GhostExchange::~GhostExchange() = default;

GhostExchange::GhostExchange(const Communicator& comm, LocalIndex owned,
                             std::span<const RemoteIndex> sources)
    : forest_(std::make_unique<Forest>()) {
  std::vector<PetscSFNode> roots;
  for (const auto& [rank, index] : sources) roots.push_back({rank, index});
  check_petsc(PetscSFCreate(comm.handle(), forest_->handle.reset()));
  check_petsc(PetscSFSetGraph(forest_->handle, owned, count(roots), nullptr, PETSC_COPY_VALUES,
                              roots.data(), PETSC_COPY_VALUES));
  check_petsc(PetscSFSetUp(forest_->handle));
}

template <typename T>
void GhostExchange::fetch(const T* owned, T* ghosts, int width, const Work& meanwhile) const {
  MPI_Datatype row = forest_->row_type<T>(width);
  check_petsc(PetscSFBcastBegin(forest_->handle, row, owned, ghosts, MPI_REPLACE));
  if (meanwhile) meanwhile();
  check_petsc(PetscSFBcastEnd(forest_->handle, row, owned, ghosts, MPI_REPLACE));
}

template void GhostExchange::fetch(const LocalIndex*, LocalIndex*, int, const Work&) const;
template void GhostExchange::fetch(const std::uint16_t*, std::uint16_t*, int, const Work&) const;
template void GhostExchange::fetch(const float*, float*, int, const Work&) const;
template void GhostExchange::fetch(const double*, double*, int, const Work&) const;

void GhostExchange::add_to_owners(const double* ghosts, double* owned, int width) const {
  reduce(ghosts, owned, width, MPI_SUM);
}

void GhostExchange::add_to_owners(const float* ghosts, float* owned, int width) const {
  // PETSc adds only in its own precision.
  PetscSF handle = forest_->handle;
  std::vector<LocalIndex>& list = forest_->copied_rows;
  if (!std::exchange(forest_->knows_copied_rows, true)) {
    PetscInt rows = 0;
    const PetscInt* copies = nullptr;
    check_petsc(PetscSFGetGraph(handle, &rows, nullptr, nullptr, nullptr));
    check_petsc(PetscSFComputeDegreeBegin(handle, &copies));
    check_petsc(PetscSFComputeDegreeEnd(handle, &copies));
    for (LocalIndex row = 0; row < rows; ++row) list.insert(list.end(), copies[row], row);
  }
  std::vector<float> received(flat(count(list), width));
  MPI_Datatype type = forest_->row_type<float>(width);
  check_petsc(PetscSFGatherBegin(handle, type, ghosts, received.data()));
  check_petsc(PetscSFGatherEnd(handle, type, ghosts, received.data()));
  for (std::size_t k = 0; const LocalIndex row : list) {
    for (int c = 0; c < width; ++c) owned[flat(row, width, c)] += received[k++];
  }
}

void GhostExchange::copy_to_owners(const double* ghosts, double* owned, int width) const {
  reduce(ghosts, owned, width, MPI_REPLACE);
}

void GhostExchange::reduce(const double* ghosts, double* owned, int width, MPI_Op operation) const {
  MPI_Datatype row = forest_->row_type<double>(width);
  check_petsc(PetscSFReduceBegin(forest_->handle, row, ghosts, owned, operation));
  check_petsc(PetscSFReduceEnd(forest_->handle, row, ghosts, owned, operation));
}

}  // namespace rotini
