#include "phasta_core/parallel/ghost_exchange.hpp"

#include <petscsf.h>

#include <map>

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

void GhostExchange::copy_to_owners(const double* ghosts, double* owned, int width) const {
  reduce(ghosts, owned, width, MPI_REPLACE);
}

void GhostExchange::reduce(const double* ghosts, double* owned, int width, MPI_Op operation) const {
  MPI_Datatype row = forest_->row_type<double>(width);
  check_petsc(PetscSFReduceBegin(forest_->handle, row, ghosts, owned, operation));
  check_petsc(PetscSFReduceEnd(forest_->handle, row, ghosts, owned, operation));
}

}  // namespace rotini
