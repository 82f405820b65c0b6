#include "solvers/mesh_motion/mesh_motion_part.hpp"

#include "solvers/discretization/initial_fields.hpp"
#include "solvers/mesh_motion/mesh_motion.hpp"
#include "solvers/monitors/monitored_boundaries.hpp"

namespace rotini {
namespace {

class MeshMotionPart final : public Part {
 public:
  MeshMotionPart(FieldStore& fields, FlowDomain& domain, const FlowSettings& settings)
      : domain_(&domain),
        motion_(domain, settings, fields),
        monitored_(domain.space.comm(), domain.space.mesh(), settings.monitored_boundaries) {}

  [[nodiscard]] PartInfo info() const override { return {"displacement", domain_->dimension()}; }
  [[nodiscard]] PartSystem& system() override { return motion_; }

  /// The bytes of the mesh's stiffness, its two multigrids and its vectors.
  [[nodiscard]] double memory_estimate() const override {
    double bytes = 700.0 * domain_->dimension() * domain_->space.nodes();
    for (const ElementBlock& block : domain_->space.blocks())
      bytes += 8.0 * block.npro * block.nshl * block.nshl;
    return bytes;
  }

  void set_initial(const InitialData& data, std::span<double> state,
                   std::span<double> /*rate*/) override {
    const int d = domain_->dimension();
    copy_vertex_field(domain_->space, data.given, "displacement", {state, d, 0, d});
    motion_.begin(state);
  }
  void publish(const Stage& stage) override { motion_.move_to(stage); }
  void record_stage(double /*time*/, std::span<const double> /*state*/,
                    Moment /*moment*/) override {
    motion_.return_to_stage();
  }
  void accept(const PartState& now, Moment /*moment*/) override {
    motion_.show(now.state());
    displacement_ = domain_->space.displacement();
  }

  void add_fields(const PartState& /*now*/, WantedFields& fields) override {
    const int d = domain_->dimension();
    if (fields.has("displacement"))
      fields.solution.push_back({"displacement", {displacement_, d, 0, d}});
  }

  /// The box round the nodes of each listed boundary, as NAME.xmin and so on.
  void add_columns(const PartState& /*now*/, Columns& columns) override {
    for (const auto& [name, patches] : monitored_.all()) {
      BoundingBox box;
      for (const FaceShare& share : domain_->shares) {
        if (std::ranges::count(patches, share.patch) > 0)
          box.add(domain_->space.position(share.node));
      }
      box = domain_->space.comm().enclose(box);
      for (int i = 0; i < 3; ++i) {
        columns.boundaries.push_back({fmt::format("{}.{}min", name, "xyz"[i]), box.min[i]});
        columns.boundaries.push_back({fmt::format("{}.{}max", name, "xyz"[i]), box.max[i]});
      }
    }
  }

 private:
  const FlowDomain* domain_;
  MeshMotion motion_;
  MonitoredBoundaries monitored_;
  std::vector<double> displacement_;
};

}  // namespace

PartMaker mesh_motion_part(FlowDomain& domain, const FlowSettings& settings) {
  return [&](const PartContext& context) {
    return std::make_unique<MeshMotionPart>(context.fields, domain, settings);
  };
}

}  // namespace rotini
