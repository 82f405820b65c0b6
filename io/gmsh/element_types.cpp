#include "io/gmsh/element_types.hpp"

#include <map>

namespace rotini::gmsh {

std::optional<ElementType> element_type(int number) {
  static const std::map<int, ElementType> types = [] {
    // Type numbers with their nodes: the complete orders from 1, then the serendipity ones.
    using NodeCounts = std::vector<std::pair<int, int>>;
    std::map<int, ElementType> all{{15, {0, 1, 1}}};
    const auto add = [&](Shape shape, const NodeCounts& counts) {
      int order = 0;
      for (int fewer = 0; const auto& [type, nodes] : counts) {
        const bool is_serendipity = nodes < fewer;
        fewer = std::max(fewer, nodes);
        order = is_serendipity
                    ? 1 + ((nodes - vertex_count(shape)) / count(reference_cell(shape).edges))
                    : order + 1;
        all[type] = {dimension_of(shape), vertex_count(shape), nodes, shape, order, is_serendipity};
      }
    };
    // clang-format off
    for (const auto& [type, nodes] : NodeCounts{{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}, {62, 7},
                                                {63, 8}, {64, 9}, {65, 10}, {66, 11}}) {
      all[type] = {1, 2, nodes};
    }
    add(Shape::triangle, {{2, 3}, {9, 6}, {21, 10}, {23, 15}, {25, 21}, {42, 28}, {43, 36},
                          {44, 45}, {45, 55}, {46, 66}, {20, 9}, {22, 12}, {24, 15}});
    add(Shape::quadrilateral, {{3, 4}, {10, 9}, {36, 16}, {37, 25}, {38, 36}, {47, 49}, {48, 64},
                               {49, 81}, {50, 100}, {51, 121}, {16, 8}, {39, 12}, {40, 16},
                               {41, 20}});
    add(Shape::tetrahedron, {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {71, 84}, {72, 120},
                             {73, 165}, {137, 16}, {32, 22}, {33, 28}});
    add(Shape::hexahedron, {{5, 8}, {12, 27}, {92, 64}, {93, 125}, {94, 216}, {95, 343}, {96, 512},
                            {97, 729}, {17, 20}, {99, 32}, {100, 44}, {101, 56}});
    add(Shape::prism, {{6, 6}, {13, 18}, {90, 40}, {91, 75}, {106, 126}, {18, 15}, {111, 24},
                       {112, 33}, {113, 42}});
    add(Shape::pyramid, {{7, 5}, {14, 14}, {118, 30}, {119, 55}, {120, 91}, {19, 13}, {125, 21},
                         {126, 29}, {127, 37}});
    // clang-format on
    return all;
  }();
  const auto found = types.find(number);
  return found != types.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace rotini::gmsh
