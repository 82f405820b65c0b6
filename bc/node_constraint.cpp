#include "bc/node_constraint.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace rotini {

NodeConstraint::NodeConstraint(int dimension) : free_directions_(dimension) {
  for (int i = 0; i < dimension; ++i) projector_[i][i] = 1;
}

NodeConstraint NodeConstraint::fixed_at(const Vec3& value) {
  NodeConstraint constraint(0);
  constraint.offset_ = value;
  return constraint;
}

bool NodeConstraint::add(const Vec3& direction, double value, double least_sine) {
  // Projecting twice keeps a nearly dependent direction orthogonal to the others.
  const Vec3 free_part = projector_ * (projector_ * direction);
  const double sine = norm(free_part);
  if (sine < least_sine) return false;
  const Vec3 unit = free_part / sine;
  offset_ += (value - dot(direction, offset_)) / sine * unit;
  projector_ = --free_directions_ > 0 ? projector_ - outer(unit, unit) : Mat3{};
  return true;
}

NodeConstraint constraint_of(const Frame& frame, int dimension, const Vec3& position, double time) {
  NodeConstraint constraint(dimension);
  for (int i = 0; i < count(frame.values); ++i) {
    const Vec3 direction = frame.directions[i](position, time);
    if (norm(direction) == 0) continue;
    constraint.add(normalized(direction), frame.values[i](position, time), same_direction_sine);
  }
  return constraint;
}

std::vector<Vec3> wall_normals(std::span<const Vec3> face_normals) {
  // Any chain of gentle bends makes one piece, so the order of the faces does not matter.
  const double least_cosine = std::cos(sharp_edge_degrees * std::numbers::pi / 180);
  const int faces = count(face_normals);
  std::vector<int> piece(faces);
  std::iota(piece.begin(), piece.end(), 0);
  for (int i = 0; i < faces; ++i) {
    for (int j = 0; j < i; ++j) {
      if (dot(normalized(face_normals[i]), normalized(face_normals[j])) > least_cosine) {
        std::ranges::replace(piece, int{piece[i]}, int{piece[j]});
      }
    }
  }
  std::vector<Vec3> sums(faces);
  for (int i = 0; i < faces; ++i) sums[piece[i]] += face_normals[i];
  std::erase(sums, Vec3{});
  for (Vec3& sum : sums) sum = normalized(sum);
  return sums;
}

}  // namespace rotini
