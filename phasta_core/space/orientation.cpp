#include "phasta_core/space/orientation.hpp"

#include <algorithm>

#include "phasta_core/algebra/dense.hpp"
#include "phasta_core/basis/cell_map.hpp"

namespace rotini {
namespace {

/// From the rows that give the shared modes of `face` in the cell's own, each of `size` entries.
std::shared_ptr<const Twist> make_twist(const Entity& face, const std::vector<double>& rows,
                                        int size) {
  // shared = A own + B rest, so own = A⁻¹ (shared − B rest).
  std::vector<double> inverse;
  for (int i = 0; i < face.size; ++i) {
    std::copy_n(&rows[flat(i, size, face.first)], face.size, std::back_inserter(inverse));
  }
  require(invert(inverse, face.size), "a face's two bases differ");
  Twist twist{.first = face.first};
  for (int i = 0; i < face.size; ++i) {
    twist.to_shared.add_row(std::span(rows).subspan(flat(i, size), size));
    std::vector<double> row(size);
    for (int j = 0; j < face.size; ++j) {
      for (int a = 0; a < face.first; ++a)
        row[a] -= inverse[flat(i, face.size, j)] * rows[flat(j, size, a)];
      row[face.first + j] = inverse[flat(i, face.size, j)];
    }
    twist.to_cell.add_row(row);
  }
  return std::make_shared<Twist>(std::move(twist));
}

}  // namespace

Orientations::Orientations(const ReferenceElement& element) : element_(&element) {
  const ReferenceCell& reference = reference_cell(element.shape());
  for (const Entity& entity : element.entities()) {
    std::vector<View>& views = views_.emplace_back();
    const int size = count(entity.corners);
    if (size == 1 || size == vertex_count(element.shape())) continue;
    if (size == 2) {
      views = {edge_view(entity, false), edge_view(entity, true)};
      continue;
    }
    for (int start = 0; start < size; ++start) {
      for (const int step : {1, size - 1}) {
        CellPoints corners;
        for (int i = 0; i < size; ++i)
          corners[i] = reference.vertices[entity.corners[(start + step * i) % size]];
        views.push_back(face_view(entity, corners));
      }
    }
  }
}

Orientations::View Orientations::edge_view(const Entity& edge, bool reversed) {
  View view;
  for (int k = 0; k < edge.size; ++k) {
    view.nodes.push_back(edge.first + (reversed ? edge.size - 1 - k : k));
    view.modes.emplace_back(k, reversed && k % 2 == 1 ? -1 : 1);
  }
  return view;
}

Orientations::View Orientations::face_view(const Entity& face, const CellPoints& corners) const {
  const Shape shape = face.corners.size() == 3 ? Shape::triangle : Shape::quadrilateral;
  const ReferenceElement& shared = reference_element(shape, element_->order());
  std::vector<int> nodes;
  for (const Vec3& node : shared.even_nodes()) {
    nodes.push_back(element_->even_node_at(map_point(shape, corners, node).position));
  }
  const auto inside = nodes.begin() + shared.boundary_size();
  View view{.nodes = {inside, nodes.end()},
            .modes = std::vector<std::pair<int, double>>(face.size)};
  view.nodes.insert(view.nodes.end(), nodes.begin() + vertex_count(shape), inside);

  // Each shared mode's coefficient, from the values that the cell's modes have at the face's nodes.
  const int size = element_->size();
  std::vector<double> rows(flat(face.size, size));
  int entries = 0;
  for (int k = 0; k < face.size; ++k) {
    for (const auto& [node, weight] : shared.to_coefficients()[shared.boundary_size() + k]) {
      for (const auto& [mode, value] : element_->to_values()[nodes[node]])
        rows[flat(k, size, mode)] += weight * value;
    }
    for (int mode = 0; mode < size; ++mode) {
      double& entry = rows[flat(k, size, mode)];
      if (std::abs(entry) < 1e-9) entry = 0;
      if (entry == 0) continue;
      const bool is_sign = mode >= face.first && std::abs(std::abs(entry) - 1) < 1e-9;
      entries += is_sign ? 1 : size;
      if (is_sign) view.modes[mode - face.first] = {k, std::round(entry)};
    }
  }
  if (entries == face.size) return view;
  for (int k = 0; k < face.size; ++k) view.modes[k] = {k, 1};
  view.twist = make_twist(face, rows, size);
  return view;
}

void Orientations::orient(std::span<const GlobalIndex> labels, int element,
                          HighOrderBlock& block) const {
  const auto label = [&](int node) { return labels[node]; };
  for (int e = 0; e < count(views_); ++e) {
    if (views_[e].empty()) continue;
    const View& view = *std::ranges::min_element(views_[e], [&](const View& a, const View& b) {
      return std::ranges::lexicographical_compare(a.nodes, b.nodes, {}, label, label);
    });
    for (int a = element_->entities()[e].first; const auto& [shared, sign] : view.modes) {
      const std::size_t place = flat(a++, block.stride(), element);
      block.modes.connectivity[place] = block.ien(element, view.nodes[shared]);
      block.signs[place] = sign;
    }
    if (view.twist) block.twists.emplace_back(element, view.twist);
  }
}

}  // namespace rotini
