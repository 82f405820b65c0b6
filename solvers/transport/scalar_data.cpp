#include "solvers/transport/scalar_data.hpp"

namespace rotini {
namespace {

bool fixes_level(const ScalarCondition& condition) {
  return condition.value || condition.robin != Formula();
}

}  // namespace

double diffusivity_at(const ScalarSettings& settings, const Vec3& position, int dimension,
                      double time) {
  const double value = settings.diffusivity(position, time);
  if (value >= 0) return value;
  throw input_error(
      settings.origin,
      "the diffusivity is {:.3g} at {}, t = {:.6g}. Give one that is nowhere negative.", value,
      format_point(position, dimension), time);
}

void check_steady_level(const ScalarSettings& settings,
                        const std::vector<ScalarCondition>& conditions, bool has_own_velocity) {
  if (settings.reaction != Formula()) return;
  const bool is_still = has_own_velocity &&
                        std::ranges::all_of(settings.velocity.components,
                                            [](const Formula& each) { return each == Formula(); });
  if (is_still && settings.diffusivity == Formula()) {
    throw input_error(settings.origin,
                      "a steady scalar needs a diffusivity, a velocity or a reaction. Give one.");
  }
  if (std::ranges::any_of(conditions, fixes_level)) return;
  throw input_error(settings.origin,
                    "nothing fixes the level of this scalar, so it has no single steady state. "
                    "Give a boundary a 'value' or a 'robin', or run a transient.");
}

void check_level_of_parts(const Domain& domain, const ScalarSettings& settings,
                          const std::vector<ScalarCondition>& conditions) {
  const ConnectedParts& parts = domain.parts;
  if (parts.size() == 1 || settings.reaction != Formula()) return;
  std::vector<double> faces(parts.size());
  for (const FaceShare& share : domain.shares)
    faces[parts.of(share.node)] += fixes_level(conditions[share.patch]) ? 1 : 0;
  const std::vector<bool> is_fixed = parts.marked_anywhere(std::move(faces));
  const auto loose = std::ranges::find(is_fixed, false);
  if (loose == is_fixed.end()) return;
  throw input_error(
      settings.origin,
      "the mesh has {} parts that are not connected, and nothing fixes the level of "
      "this scalar in the part {}. If the parts should be one, join them in gmsh with "
      "Coherence or BooleanFragments. Otherwise give a boundary of that part a "
      "'value' or a 'robin'.",
      parts.size(), parts.extent(static_cast<int>(loose - is_fixed.begin())));
}

PointData::PointData(const Space& space, const HighOrderSpace* high_order,
                     const ScalarSettings& settings)
    : space_(&space),
      high_order_(high_order),
      settings_(&settings),
      data_{{{&settings.diffusivity}, {&settings.reaction}, {&settings.source}}} {}

std::vector<Vec3> PointData::positions(int block) const {
  std::vector<Vec3> all;
  if (high_order_ != nullptr) {
    for (const MappedPoint& point : high_order_->grid_points(high_order_->blocks()[block]))
      all.push_back(point.position);
    return all;
  }
  const ElementBlock& cells = space_->blocks()[block];
  for (int element = 0; element < cells.npro; ++element) {
    const CellPoints corners = points_of(*space_, cells, element);
    for (const VertexModes& modes : cell_table(cells.shape).modes) {
      Vec3& position = all.emplace_back();
      for (int a = 0; a < cells.nshl; ++a) position += modes.value[a] * corners[a];
    }
  }
  return all;
}

void PointData::evaluate(double time, std::span<Datum* const> data) const {
  const int blocks =
      high_order_ != nullptr ? count(high_order_->blocks()) : count(space_->blocks());
  for (int b = 0; b < blocks; ++b) {
    const ElementBlock& block =
        high_order_ != nullptr ? high_order_->blocks()[b] : space_->blocks()[b];
    const std::vector<Vec3> points = positions(b);
    const int size = count(points) / block.npro;
    for (Datum* datum : data) {
      datum->by_block.resize(blocks);
      std::vector<double>& values = datum->by_block[b];
      values.resize(flat(size, block.stride()));
      for (int k = 0; k < count(points); ++k) {
        values[flat(k % size, block.stride(), k / size)] =
            datum->formula == &settings_->diffusivity
                ? diffusivity_at(*settings_, points[k], space_->dimension(), time)
                : (*datum->formula)(points[k], time);
      }
    }
  }
}

void PointData::set_time(double time) {
  std::vector<Datum*> stale;
  for (Datum& datum : data_) {
    if (!datum.formula->is_constant() && time_.is_stale(time, datum.formula->depends_on_time()))
      stale.push_back(&datum);
  }
  if (stale.empty()) return;
  time_.move_to(time, [&] { space_->comm().agree([&] { evaluate(time, stale); }); });
}

void PointData::fill(int block, ScalarData& data) const {
  const auto values = [&](const Datum& datum) {
    return datum.formula->is_constant() ? PointValues{.constant = (*datum.formula)({}, 0)}
                                        : PointValues{datum.by_block[block].data()};
  };
  data.diffusivity = values(data_[0]);
  data.reaction = values(data_[1]);
  data.source = values(data_[2]);
}

}  // namespace rotini
