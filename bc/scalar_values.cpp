#include "bc/scalar_values.hpp"

#include <algorithm>
#include <map>

#include "bc/thin_rims.hpp"

namespace rotini {

ScalarValues::ScalarValues(const Space& space, const ScalarBoundarySettings& settings,
                           const std::vector<ScalarCondition>& conditions,
                           std::span<const FaceShare> shares, double plane)
    : space_(&space), conditions_(&conditions) {
  PerRank<Source> outgoing(space.comm().size());
  for (const FaceShare& share : shares) {
    if (!conditions[share.patch].value) continue;
    const RemoteIndex owner = space.owner_of(share.node);
    outgoing[owner.rank].push_back(
        {owner.index, share.patch, space.position(share.node) + Vec3(0, 0, plane), 0, share.area});
  }
  sources_ = joined(space.comm().exchange(outgoing));
  for (LocalIndex vertex = 0; vertex < count(space.mesh().points); ++vertex) {
    const LocalIndex node = space.node_of_vertex(vertex);
    for (const auto& given :
         std::ranges::equal_range(settings.at_vertices, space.mesh().vertex_ids[vertex], {},
                                  &ScalarBoundarySettings::VertexValue::vertex)) {
      if (node < space.owned_nodes()) sources_.push_back({node, -1, {}, given.value});
    }
  }
  std::ranges::sort(sources_);
  if (settings.yields_thin_rims) yield_thin_rims();
  for (Source& source : sources_) source.area = 0;  // so that a patch counts once
  sources_.erase(std::ranges::unique(sources_).begin(), sources_.end());
  for (const Source& source : sources_) {
    if (nodes_.empty() || nodes_.back() != source.node) nodes_.push_back(source.node);
  }
}

void ScalarValues::yield_thin_rims() {
  std::vector<Source> kept;
  for (auto first = sources_.begin(); first != sources_.end();) {
    const auto last =
        std::ranges::upper_bound(first, sources_.end(), first->node, {}, &Source::node);
    std::map<int, double> areas;  // by patch
    for (const Source& source : std::span(first, last)) areas[source.patch] += source.area;
    double least = HUGE_VAL;
    for (const auto& [patch, area] : areas) least = std::min(least, area);
    std::copy_if(first, last, std::back_inserter(kept),
                 [&](const Source& source) { return !is_thin_rim(least, areas[source.patch]); });
    first = last;
  }
  sources_ = std::move(kept);
}

void ScalarValues::impose(double time, std::span<double> field) const {
  space_->comm().agree([&] {
    for (auto source = sources_.begin(); source != sources_.end();) {
      const LocalIndex node = source->node;
      double sum = 0;
      int terms = 0;
      for (; source != sources_.end() && source->node == node; ++source, ++terms) {
        sum += source->patch < 0 ? source->value
                                 : (*conditions_)[source->patch].value.value_or(Formula())(
                                       source->position, time);
      }
      field[node] = sum / terms;
    }
  });
}

void ScalarValues::project(std::span<double> field) const {
  for (const LocalIndex node : nodes_) field[node] = 0;
}

}  // namespace rotini
