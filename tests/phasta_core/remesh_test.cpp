// The remesher keeps the domain whatever the metric, and fits the metric where that is smooth.

#include <map>
#include <numbers>
#include <random>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/box.hpp"
#include "phasta_core/mesh/builder.hpp"
#include "phasta_core/mesh/face_geometry.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/remesh/curving.hpp"
#include "phasta_core/remesh/metric_design.hpp"
#include "phasta_core/remesh/recovery.hpp"
#include "phasta_core/remesh/surface_fit.hpp"
#include "phasta_core/space/transfer.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

using remesh::Metric;
using MetricField = std::function<Metric(const Vec3&)>;
constexpr std::array simplices{Shape::triangle, Shape::tetrahedron};

/// A mesh that is adapted again and again, on all ranks.
class Adapted {
 public:
  explicit Adapted(const Mesh& whole, std::vector<int> frozen_patches = {})
      : fitted_{part_of(world(), whole)},
        fit_(remesh::fit_surface(world(), fitted_.mesh)),
        boundaries_{&fit_.surface, std::move(frozen_patches)} {
    fitted_.marks = fit_.marks;
  }

  [[nodiscard]] const Mesh& mesh() const { return fitted_.mesh; }
  [[nodiscard]] remesh::MetricDesign design() const { return {world(), fitted_, boundaries_, {}}; }

  void adapt(const std::vector<Metric>& metrics) {
    fitted_.mesh.curves.clear();
    fitted_ = remesh::adapt_mesh(world(), std::move(fitted_), metrics, boundaries_);
    EXPECT_EQ(remesh::fault_of(world(), mesh()), std::nullopt);
  }
  void adapt(const MetricField& field) {
    std::vector<Metric> metrics;
    for (const Vec3& point : mesh().points) metrics.push_back(field(point));
    adapt(metrics);
  }
  void curve(int order) { remesh::curve_cells(world(), fit_.surface, order, fitted_); }

 private:
  remesh::FittedMesh fitted_;
  remesh::SurfaceFit fit_;
  remesh::Boundaries boundaries_;
};

/// With sizes between `least` and `most`, which wave through the box along axes that turn.
MetricField random_metric(std::mt19937& generator, int dimension, double least, double most) {
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto vector = [&] {
    return Vec3{uniform(generator), uniform(generator), uniform(generator)};
  };
  const Vec3 axis = dimension == 2 ? Vec3(0, 0, 1) : vector();
  const Mat3 waves{3 * vector(), 3 * vector(), 3 * vector()};
  const Vec3 phases = 3 * vector();
  return [=](const Vec3& x) {
    const Mat3 axes = rotation_matrix(axis, phases[0] + dot(waves[2], x) / 2);
    Metric metric;
    for (int i = 0; i < dimension; ++i) {
      const double size =
          least * std::pow(most / least, (1 + std::sin(dot(waves[i], x) + phases[i])) / 2);
      metric += 1 / (size * size) * Metric::of(outer(axes[i], axes[i]));
    }
    return metric;
  };
}

/// The cells of a box with new zones. Faces at y = ½ and x < ½ are an inner group, like a baffle.
Mesh with_zones_and_baffle(const Mesh& box, const std::function<ZoneIndex(const Vec3&)>& zone_at) {
  MeshDescription description{box.dimension, box.points, box.cells, box.groups,
                              std::vector<Zone>(3)};
  for (Cell& cell : description.cells) cell.zone = zone_at(centre_of(box, cell));
  for (const BoundaryFace& face : box.boundary)
    description.tagged_faces.push_back(
        {face_key(vertices_of(box, face)), box.patches[face.patch].groups[0]});
  description.groups.push_back({.name = "baffle", .dimension = box.dimension - 1});
  for_each_face(box, [&](const FaceKey& key, std::span<const FaceSide> sides) {
    const Vec3 centre = centre_of(box, sides[0]);
    if (centre[1] == 0.5 && centre[0] < 0.5)
      description.tagged_faces.push_back({key, count(box.groups)});
  });
  return build_mesh(description);
}

/// The volume of each zone, the area of each patch, and the vector area of the inner faces.
std::vector<double> measures_of(const Mesh& mesh) {
  std::vector<double> sums(3 + mesh.patches.size() + 1);
  for (const Cell& cell : mesh.cells) sums[cell.zone] += remesh::simplex_volume(mesh, cell);
  for (const BoundaryFace& face : mesh.boundary)
    sums[3 + face.patch] += FaceGeometry(mesh, face).area;
  for (const InnerFace& face : mesh.inner_faces) {
    const FaceGeometry geometry(mesh, face);
    sums.back() +=
        (face.is_behind ? 1 : -1) * geometry.area * norm(geometry.normal + Vec3(3, 2, 1));
  }
  world().sum_in_place(sums);
  return sums;
}

TEST(ParallelRemesh, RandomMetricsKeepEachZoneAndEachFlatBoundary) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 generator(seed);
    const Shape shape = simplices[seed % 2];
    const int d = dimension_of(shape);
    const Mesh zoned = with_zones_and_baffle(
        with_shuffled_vertices(unit_box(shape, 4), seed), [](const Vec3& x) -> ZoneIndex {
          return x[0] < 0.25 ? 0 : x[0] > 0.5 && x[1] > 0.25 && x[1] < 0.75 && x[2] < 0.5 ? 1 : 2;
        });
    // Turned, far from the origin, in other units, and with a kink of 10° in each wall along x.
    const Mat3 turn = rotation_matrix(d == 2 ? Vec3(0, 0, 1) : Vec3(1, 2, 3), seed);
    const double unit = std::pow(10.0, (static_cast<double>(seed) - 4) / 2);
    const Vec3 shift{30, -7, 0};
    Adapted adapted(with_shuffled_numbers(
        mapped(zoned,
               [&](const Vec3& x) {
                 return unit * (turn * (x + Vec3(0, 0.18 * std::max(0.0, x[0] - 0.5), 0)) + shift);
               }),
        seed));
    const std::vector<double> expected = measures_of(adapted.mesh());
    for (const double least : {0.05, 0.5, 0.1}) {
      const MetricField field = random_metric(generator, d, d == 2 ? least / 10 : least, 1.5);
      adapted.adapt([&](const Vec3& x) { return 1 / (unit * unit) * field(x / unit - shift); });
      for (int k = 0; const double found : measures_of(adapted.mesh()))
        EXPECT_NEAR(found / expected[k++], 1, 1e-9) << k;
    }
  }
}

TEST(ParallelRemesh, AMetricOfNoiseLeavesASoundMesh) {
  for (const Shape shape : simplices) {
    Adapted adapted(distorted_box(shape, 4));
    for (int pass = 0; pass < 3; ++pass) {
      adapted.adapt([&](const Vec3& x) {
        std::mt19937 generator(std::hash<double>()(x[0] + (3 * x[1]) + (7 * x[2])));
        return random_metric(generator, dimension_of(shape), 0.03, 2)(x);
      });
    }
    EXPECT_NEAR(world().sum(volume_of(adapted.mesh())), 1, 1e-12);
  }
}

TEST(ParallelRemesh, EdgesGetUnitLengthAndTheRanksEqualShares) {
  for (const Shape shape : simplices) {
    const int d = dimension_of(shape);
    const double size = d == 2 ? 0.04 : 0.2;
    const auto field = [&](const Vec3& x) {  // UGAWG's "linear" metric, turned to y
      Metric metric = Metric::of_size(size, d);
      metric.yy /= std::pow(0.01 + (1.98 * std::abs(x[1] - 0.5)), 2);
      return metric;
    };
    Adapted adapted(unit_box(shape, 4));
    for (int pass = 0; pass < 4; ++pass) adapted.adapt(field);
    const Mesh& mesh = adapted.mesh();
    std::array<double, 2> edges{};
    for (const Cell& cell : mesh.cells) {
      for (const std::vector<int>& edge : reference_cell(shape).edges) {
        const Vec3& from = mesh.points[cell.vertices[edge[0]]];
        const Vec3 along = mesh.points[cell.vertices[edge[1]]] - from;
        double length = 0;
        for (int k = 0; k < 10; ++k)
          length += std::sqrt(field(from + (k + 0.5) / 10 * along).squared_length(along)) / 10;
        edges = {edges[0] + (length * length > 0.5 && length * length < 2 ? 1 : 0), edges[1] + 1};
      }
    }
    world().sum_in_place(edges);
    EXPECT_GT(edges[0] / edges[1], 0.9);
    const double cells = count(mesh.cells);
    EXPECT_LT(world().max(cells), 1.05 * world().sum(cells) / world().size());
  }
}

/// Radii from 1 to 2 over a half turn, and in 3D a length of 1.
Vec3 onto_half_ring(const Vec3& x) {
  return {(1 + x[0]) * std::cos(std::numbers::pi * x[1]),
          (1 + x[0]) * std::sin(std::numbers::pi * x[1]), x[2]};
}

Mesh ring_box(Shape shape) {
  return make_box({.max = {1, 1, 1}, .cells = {2, 8, 2}, .shape = shape});
}

/// The furthest that a vertex of the ring's two walls is from its cylinder.
double miss_of_walls(const Mesh& mesh) {
  double most = 0;
  for (const auto& [name, radius] : {std::pair("xmin", 1), std::pair("xmax", 2)}) {
    const int patch = patches_of(mesh, {name})[0];
    for (const BoundaryFace& face : mesh.boundary) {
      for (const LocalIndex vertex :
           face.patch == patch ? vertices_of(mesh, face) : std::vector<LocalIndex>())
        most = std::max(
            most, std::abs(std::hypot(mesh.points[vertex][0], mesh.points[vertex][1]) - radius));
    }
  }
  return world().max(most);
}

TEST(ParallelRemesh, ACylindersWallDoesNotCreep) {
  const double sagitta = 2 * (1 - std::cos(std::numbers::pi / 16));  // of the facets
  for (const Shape shape : simplices) {
    for (const bool is_curved : {false, true}) {
      const int d = dimension_of(shape);
      Adapted adapted(is_curved ? bent(ring_box(shape), 3, onto_half_ring)
                                : mapped(ring_box(shape), onto_half_ring));
      // The first mesh is the finest, and so finds the surface's furthest point to a few percent.
      adapted.adapt([&](const Vec3&) { return Metric::of_size(d == 2 ? 0.04 : 0.13, d); });
      const double first = miss_of_walls(adapted.mesh());
      EXPECT_LT(first, (is_curved || d == 2 ? 0.002 : 0.15) * sagitta);
      std::mt19937 generator(1);
      for (int pass = 1; pass < 20; ++pass) adapted.adapt(random_metric(generator, d, 0.2, 0.5));
      EXPECT_LE(miss_of_walls(adapted.mesh()), 1.05 * first) << d << is_curved;
    }
  }
}

TEST(ParallelRemesh, AJointBetweenTwoGroupsStaysSharp) {
  // A cylinder that goes on as a cone of 14°, whose wall is another group.
  Mesh box = make_box({.max = {1, 1, 2}, .cells = {2, 12, 6}, .shape = Shape::tetrahedron});
  const int wall = patches_of(box, {"xmax"})[0];
  for (BoundaryFace& face : box.boundary) {
    if (face.patch == wall && centre_of(box, face)[2] > 1) face.patch = count(box.patches);
  }
  box.patches.push_back(box.patches[wall]);
  const auto radius_at = [](double z) { return 2 + (std::max(0.0, z - 1) / 4); };
  Adapted adapted(mapped(box, [&](const Vec3& x) {
    return onto_half_ring({x[0] * (radius_at(x[2]) - 1), x[1], x[2]});
  }));
  adapted.adapt([](const Vec3&) { return Metric::of_size(0.2, 3); });
  const Mesh& mesh = adapted.mesh();
  for (const BoundaryFace& face : mesh.boundary) {
    if (mesh.patches[face.patch].groups != mesh.patches[wall].groups) continue;
    for (const LocalIndex vertex : vertices_of(mesh, face)) {
      const Vec3& x = mesh.points[vertex];
      EXPECT_NEAR(std::hypot(x[0], x[1]), radius_at(x[2]), 2e-3);
    }
  }
}

TEST(ParallelRemesh, CurvedCellsFillTheTrueDomain) {
  for (const Shape shape : simplices) {
    for (const int order : {2, 3}) {
      Adapted adapted(bent(ring_box(shape), 3, onto_half_ring));
      adapted.adapt([&](const Vec3& x) {
        return Metric::of_size(0.15 * norm(x) * norm(x), dimension_of(shape));
      });
      const auto miss = [&] {
        return std::abs(world().sum(volume_of(adapted.mesh())) / (1.5 * std::numbers::pi) - 1);
      };
      EXPECT_GT(miss(), 2e-3);
      adapted.curve(order);
      EXPECT_LT(miss(), 1e-4);
    }
  }
}

TEST(ParallelRemesh, PrismsAndFrozenPatchesStayAsTheyAre) {
  // A box of tetrahedra, on a thin layer of prisms.
  const Mesh box = unit_box(Shape::tetrahedron, 3);
  MeshDescription description{3, box.points, box.cells, box.groups};
  for (const Vec3& point : box.points) description.points.push_back(point - Vec3(0, 0, 0.01));
  for (const BoundaryFace& face : box.boundary) {
    const std::vector<LocalIndex> v = vertices_of(box, face);
    const int n = count(box.points);
    if (centre_of(box, face)[2] == 0) {
      description.cells.push_back(
          {Shape::prism, 0, {v[0], v[1], v[2], v[0] + n, v[1] + n, v[2] + n}});
    } else {
      description.tagged_faces.push_back({face_key(v), box.patches[face.patch].groups[0]});
    }
  }
  const Mesh whole = build_mesh(description);
  const int frozen = patches_of(whole, {"xmax"})[0];
  Adapted adapted(whole, {frozen});
  const auto signature = [&] {
    std::vector<double> sums(3);
    const Mesh& mesh = adapted.mesh();
    for (const Cell& cell : mesh.cells)
      sums[0] += cell.shape == Shape::prism ? std::exp(norm(centre_of(mesh, cell))) : 0;
    for (const BoundaryFace& face : mesh.boundary)
      sums[1] += face.patch == frozen ? std::exp(norm(centre_of(mesh, face))) : 0;
    sums[2] = volume_of(mesh);
    world().sum_in_place(sums);
    return sums;
  };
  const std::vector<double> expected = signature();
  for (const double size : {0.1, 2.0}) {
    adapted.adapt([&](const Vec3&) { return Metric::of_size(size, 3); });
    EXPECT_THAT(signature(), near(expected, 1e-10));
    EXPECT_EQ(count_vertices(world(), adapted.mesh()) > 500, size < 1);
  }
}

TEST(ParallelRemesh, TheErrorOfAFrontFallsAtSecondOrderFarBelowAnEvenMeshes) {
  const auto front = [](const Vec3& x) {
    return std::tanh(60 * (x[1] - 0.5 - (0.2 * std::sin(4 * x[0]))));
  };
  const auto error_on = [&](const Mesh& mesh) {
    double sum = 0;
    for (const Cell& cell : mesh.cells) {
      const CellPoints x = points_of(mesh, cell);
      for (int k = 0; k < 3; ++k) {
        const double miss =
            front((x[k] + x[(k + 1) % 3]) / 2) - ((front(x[k]) + front(x[(k + 1) % 3])) / 2);
        sum += remesh::simplex_volume(mesh, cell) * miss * miss / 3;
      }
    }
    return std::sqrt(world().sum(sum));
  };
  Adapted adapted(unit_box(Shape::triangle, 10));
  std::map<double, double> errors;
  for (const double vertices : {900, 900, 900, 900, 3600, 3600}) {
    std::vector<double> values;
    for (const Vec3& x : adapted.mesh().points) values.push_back(front(x));
    adapted.adapt(adapted.design().metric_for(
        remesh::Recovery(world(), adapted.mesh()).squared_hessians(values, 1, true), vertices));
    errors[vertices] = error_on(adapted.mesh());
  }
  EXPECT_NEAR(static_cast<double>(count_vertices(world(), adapted.mesh())), 3600, 400);
  EXPECT_GT(errors[900] / errors[3600], 3.5);
  EXPECT_LT(errors[3600], error_on(part_of(world(), unit_box(Shape::triangle, 59))) / 20);
}

TEST(ParallelRemesh, GradientsMakeATransferExactForAQuadratic) {
  const auto bowl = [](const Vec3& x) { return x[0] + (0.2 * dot(x, x)) + (0.3 * x[0] * x[1]); };
  for (const Shape shape : all_shapes) {
    const Mesh mesh = part_of(world(), distorted_box(shape, 3));
    std::vector<double> values;
    std::vector<Vec3> gradients;
    for (const Vec3& x : mesh.points) {
      values.push_back(bowl(x));
      gradients.push_back(0.4 * x + Vec3(1 + (0.3 * x[1]), 0.3 * x[0], 0));
    }
    const Vec3 point{0.43, 0.58, mesh.dimension == 3 ? 0.21 : 0};
    EXPECT_NEAR(transfer(world(), Lattice(mesh), values, 1, {&point, 1}, gradients).values[0],
                bowl(point), 1e-12);
  }
}

TEST(Metrics, AnIntersectionIsTheFinerAlongCommonAxes) {
  const Mat3 axes = rotation_matrix({1, 2, 3}, 0.7);
  const auto turned = [&](const Vec3& values) {
    return Metric::of(transposed(axes) * Metric{values[0], values[1], values[2]}.matrix() * axes);
  };
  const auto expect_same = [](const Metric& found, const Metric& expected) {
    EXPECT_LT(norm(found.matrix() - expected.matrix()), 1e-8 * norm(expected.matrix()));
  };
  expect_same(remesh::intersection(turned({1, 50, 1e4}), turned({7, 0, 2e4}), 3),
              turned({7, 50, 2e4}));
  expect_same(remesh::logarithm(turned({1, 50, 1e6}), 3), turned({0, std::log(50), std::log(1e6)}));
  expect_same(remesh::exponential(turned({-2, 0, 3}), 3), turned({std::exp(-2), 1, std::exp(3)}));
}

TEST(Metrics, TheSoundnessCheckSeesAGapAndAnInvertedCell) {
  Mesh open = unit_box(Shape::tetrahedron, 2);
  EXPECT_EQ(remesh::fault_of(self(), open), std::nullopt);
  open.boundary.pop_back();
  EXPECT_EQ(remesh::fault_of(self(), open), "its cells do not conform");
  const Mesh mirrored =
      mapped(unit_box(Shape::triangle, 2), [](const Vec3& x) { return Vec3(-x[0], x[1], 0); });
  EXPECT_EQ(remesh::fault_of(self(), mirrored), "a cell is inside out");
}

}  // namespace
}  // namespace rotini::test
