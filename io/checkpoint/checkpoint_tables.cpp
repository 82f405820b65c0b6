#include "io/checkpoint/checkpoint_tables.hpp"

#include "phasta_core/mesh/fingerprint.hpp"

namespace rotini {
namespace {

std::optional<Planes> planes_of(const Hdf5File& file) {
  const std::optional<double> size = file.read_number("planes");
  if (!size) return std::nullopt;
  const double basis = file.read_number("planes.basis").value_or(-1);
  const double length = file.read_number("planes.length").value_or(0);
  const double most = basis == 0 ? PlaneSettings::max_planes : PlaneSettings::max_polynomial_planes;
  if (*size != std::clamp(std::round(*size), basis == 0 ? 1.0 : 3.0, most) ||
      basis != std::clamp(std::round(basis), 0.0, 2.0) || !(length > 0))
    throw DamagedFile(file.path(), "its planes are out of range");
  return Planes({static_cast<Spectrum>(basis), length, static_cast<int>(*size)});
}

}  // namespace

std::string fingerprint_text(const Communicator& comm, const Mesh& mesh) {
  return fmt::format("{:016x}", fingerprint(comm, mesh));
}

void expect_checkpoint(const Hdf5File& file) {
  if (file.format().kind != checkpoint_kind) {
    throw input_error({file.path().string()},
                      "this is a {}, and holds no solution. Give a file from "
                      "the folder 'checkpoints' of a run.",
                      file.format().kind);
  }
}

Degree degree_of(const Hdf5File& file) {
  const double order = file.read_number("order").value_or(1);
  const bool bubbles = file.read_number("bubbles").has_value();
  if (order != std::clamp(std::round(order), 1.0, bubbles ? 2.0 : max_expansion_order))
    throw DamagedFile(file.path(), "its order is out of range");
  return {static_cast<int>(order), bubbles};
}

bool has_moved(const Hdf5File& file) { return file.read_number("mesh_moves").has_value(); }

bool holds_table(const Hdf5File& file, const std::string& name, int width) {
  return file.has_table(name) && file.extent(name).width == width;
}

PlaneChange::PlaneChange(const Hdf5File& file, const Space& space) : wanted_(space.planes()) {
  const std::optional<Planes> stored = planes_of(file);
  has_planes_ = stored.has_value();
  if (stored) stored_ = stored->settings();
  const PlaneSettings wanted = wanted_ != nullptr ? wanted_->settings() : PlaneSettings();
  if (wanted.planes != stored_.planes || wanted.basis != stored_.basis)
    map_ = Planes(stored_).to_planes(Planes(wanted));
}

}  // namespace rotini
