#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "phasta_core/basis/reference_element.hpp"
#include "phasta_core/basis/sweep.hpp"
#include "phasta_core/space/element_block.hpp"

namespace rotini {

/// Ties the modes inside a face, as one of its cells has them, to the face's shared modes. A
/// triangle needs more than signs if the two collapse different corners.
struct Twist {
  int first = 0;  ///< of those modes in the cell
  /// Each gives one set from a cell's coefficients that have the other set in its place.
  SparseMap<double> to_cell;
  SparseMap<double> to_shared;
};

/// The Gauss points along each line of a cell or a face, as far as a sweep allows.
///
/// They integrate a field times the gradient of another exactly, so that any flow within the space
/// is found exactly. A line of them also has at least 4/3 of the order. With fewer, L can vanish at
/// all of them where the flow is not resolved, and aliasing then grows unchecked.
constexpr int gauss_points(Shape shape, int order, int map_order) {
  const int exact = order + (((dimension_of(shape) - 1) * map_order + 1) / 2);
  return std::clamp(std::max(exact, (4 * order + 2) / 3), map_order + 1,
                    Sweep<double>::max_outputs);
}

/// Elements of one shape, order and order of curvature. `ien` gives the nodes of their lattices.
struct HighOrderBlock : ElementBlock {
  static constexpr int max_elements = padding;

  const ReferenceElement* element = nullptr;
  std::vector<LocalIndex> cells;
  int map_order = 1;
  /// The modal coefficients of x − x₀, with x₀ as the first vertex, as [mode][direction][element].
  std::vector<double> map;

  // The rest is for the modal basis. Neighbours see a shared mode from different corners, so a
  // cell's coefficient a is `signs`[a][element] times row `modes.ien(element, a)`, and is then
  // twisted.
  ElementBlock modes;
  std::vector<double> signs;
  std::vector<std::pair<int, std::shared_ptr<const Twist>>> twists;  ///< with their elements

  [[nodiscard]] bool is_like(const HighOrderBlock& other) const {
    return element == other.element && map_order == other.map_order && region == other.region;
  }
  [[nodiscard]] int points_a_line() const {
    return gauss_points(shape, element->order(), map_order);
  }
  [[nodiscard]] int points_a_cell() const {
    return points_a_line() * points_a_line() * (dimension_of(shape) == 3 ? points_a_line() : 1);
  }
};

/// The Lagrange functions of an element at the quadrature points of one side.
struct SideTable {
  std::vector<int> nodes;  ///< those on the side; the others' functions vanish there
  int boundary_size = 0;   ///< of the element
  std::vector<Expansion::Samples> points;
};

/// Boundary faces of such elements.
struct HighOrderFaces : FaceBlock {
  std::shared_ptr<const SideTable> table;
  /// As [point][value][element]. The values are the rows ∇ξ_k, and then n dΓ.
  std::vector<double> geometry;
  std::vector<double> radii;  ///< in cylindrical coordinates, as [point][element]; dΓ lacks them
};

// These move between a table of `width` columns and packs, as [function][column], of the elements
// from `first` onwards.

void gather_rows(const ElementBlock& block, int first, const double* table, int width,
                 simd::Full<double>* local);
/// Replaces the rows.
void store_rows(const ElementBlock& block, int first, const simd::Full<double>* local, int width,
                double* table);
void add_rows(const ElementBlock& block, int first, const simd::Full<double>* local, int width,
              double* table);

/// The same for each cell's own modal coefficients.
void gather_modes(const HighOrderBlock& block, int first, const double* table, int width,
                  simd::Full<double>* local);
/// Spoils `local`.
void store_modes(const HighOrderBlock& block, int first, simd::Full<double>* local, int width,
                 double* table);

/// `make(block)` for each block, as a shared pointer. Blocks in a row that are alike share one.
template <typename Make>
auto kernels_for(std::span<const HighOrderBlock> blocks, const Make& make) {
  std::vector<std::shared_ptr<typename decltype(make(blocks[0]))::element_type>> kernels;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const bool is_alike = b > 0 && blocks[b].is_like(blocks[b - 1]);
    kernels.push_back(is_alike ? kernels.back() : make(blocks[b]));
  }
  return kernels;
}

}  // namespace rotini
