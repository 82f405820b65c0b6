#pragma once

#include <mpi.h>

#include <cstdint>

/// All that passes between the solver and an in-situ plugin. It names no ParaView type, so a plugin
/// for another interface of ParaView's can stand beside the present one.
namespace rotini::in_situ {

/// Changes whenever this file does.
inline constexpr int interface_version = 3;

/// One rank's cells, in VTK's terms. The arrays stay in place while the back end lives.
struct Grid {
  std::int32_t points = 0;
  const double* coordinates = nullptr;      ///< [point][3]
  const std::int64_t* point_ids = nullptr;  ///< the same for a point on all ranks that hold it
  std::int32_t cells = 0;
  const std::uint8_t* cell_types = nullptr;
  const std::int32_t* offsets = nullptr;  ///< [cells + 1]
  const std::int32_t* connectivity = nullptr;
};

/// The values stay in place until the next `execute`.
struct Field {
  const char* name = nullptr;
  int components = 1;
  const double* values = nullptr;  ///< [point or cell][component]
  bool is_of_cells = false;
};

/// Every call is collective, and returns false on a failure.
class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  [[nodiscard]] virtual const char* name() const = 0;
  /// Replaces the grid that it was made with.
  virtual void set_grid(const Grid& grid) = 0;
  /// Scripts are numbered from 0 in the order of these calls, the failed ones too.
  virtual bool add_script(const char* path) = 0;
  /// Whether a script has anything to do at this step.
  virtual bool is_due(int script, std::int64_t step, double time) = 0;
  virtual bool execute(int script, std::int64_t step, double time, const Field* fields,
                       int field_count) = 0;
  /// Why the last call that failed on this rank did, if that is known. Not collective.
  [[nodiscard]] virtual const char* last_error() const = 0;
};

/// What a plugin exports as `rotini_create_backend`. Returns null for another version, or on
/// failure.
using CreateBackend = Backend*(int version, MPI_Comm comm, const char* channel, const Grid* grid);

}  // namespace rotini::in_situ
