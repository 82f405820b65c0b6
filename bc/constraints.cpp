#include "bc/constraints.hpp"

#include <algorithm>

namespace rotini {
namespace {

constexpr int on_axis = -1;

Vec3 velocity_at(std::span<const VelocitySample> samples, double time) {
  const double period = samples.back().time;
  const double phase = period > 0 ? time - (period * std::floor((time / period) + 1e-12)) : 0;
  const auto after = std::ranges::upper_bound(samples, phase, {}, &VelocitySample::time);
  if (after == samples.begin()) return samples.front().velocity;
  if (after == samples.end()) return samples.back().velocity;
  const VelocitySample& before = after[-1];
  return before.velocity +
         (phase - before.time) / (after->time - before.time) * (after->velocity - before.velocity);
}

/// By differences of fourth order. They look back, so that a motion that stops at the end of a step
/// still has its speed there, and never before time zero.
Vec3 rate_of(const VectorFormula& formula, const Vec3& position, double time, double time_scale) {
  const double spacing = (time > 0.04 * time_scale ? -0.01 : 0.01) * time_scale;
  const Vec3 now = formula(position, time);
  Vec3 sum;
  for (int k = 1; const double weight : {4.0, -3.0, 4.0 / 3, -0.25})
    sum += weight * (formula(position, time + (k++ * spacing)) - now);
  return sum / spacing;
}

}  // namespace

/// What one face, or an axis, tells the owner of one of its nodes.
struct Constraints::Touch {
  LocalIndex node = 0;
  Source source;
  Vec3 normal;  ///< in the master's frame
};

Constraints::Constraints(const Space& space, const BoundarySettings& settings,
                         const PatchConditions& conditions, std::span<const FaceShare> shares,
                         std::span<const AxisDirection> axis_directions, std::vector<Inlet> inlets,
                         std::optional<int> plane)
    : space_(&space),
      plane_number_(plane.value_or(0)),
      plane_(plane ? std::optional((*space.planes())[*plane].z) : std::nullopt),
      components_(plane ? 3 : space.dimension()),
      conditions_(&conditions),
      inlets_(std::move(inlets)),
      axis_directions_(axis_directions.begin(), axis_directions.end()),
      time_scale_(settings.time_scale),
      nodes_(nodes_of(shares)),
      layers_(space, settings, conditions, shares, plane_.value_or(0)) {
  add_vertex_conditions(settings);
  vary_in_time_ = space.comm().any(std::ranges::any_of(nodes_, &Node::varies_in_time));
}

void Constraints::set_normals(std::span<const FaceShare> shares) {
  for (auto own = nodes_.begin(); const Node& turned : nodes_of(shares))
    (own++)->without_data = turned.without_data;
  time_.forget();
}

std::vector<Constraints::Node> Constraints::nodes_of(std::span<const FaceShare> shares) const {
  const Space& space = *space_;
  PerRank<Touch> outgoing(space.comm().size());
  const auto send = [&](LocalIndex node, int patch, const Vec3& normal) {
    const Mat3* rotation = space.rotation_of(node);
    const Mat3 to_master = rotation != nullptr ? transposed(*rotation) : Mat3::identity();
    const RemoteIndex owner = space.owner_of(node);
    const Vec3 position = space.position(node) + Vec3(0, 0, plane_.value_or(0));
    outgoing[owner.rank].push_back({owner.index, {patch, position, to_master}, to_master * normal});
  };
  for (const FaceShare& share : shares) {
    const BoundaryCondition& condition = (*conditions_)[share.patch];
    if (condition.holds_velocity() || condition.is<Slip, Frame>() || condition.is_far_field())
      send(share.node, share.patch, share.normal);
    if (condition.is<Axis>()) send(share.node, on_axis, {0, 1, 0});
  }
  for (const auto& [vertex, direction] : axis_directions_) {
    send(space.node_of_vertex(vertex), on_axis, direction);
  }

  // This order is the same for any partition, and for any order of the case's tables.
  std::vector<Touch> touches = joined(space.comm().exchange(outgoing));
  std::ranges::sort(touches, {}, [](const Touch& touch) {
    return std::tie(touch.node, touch.source.patch, touch.source.position, touch.normal);
  });
  std::vector<Node> nodes;
  for (auto first = touches.begin(); first != touches.end();) {
    const auto last = std::ranges::upper_bound(first, touches.end(), first->node, {}, &Touch::node);
    nodes.push_back(make_node({first, last}));
    first = last;
  }
  return nodes;
}

void Constraints::add_vertex_conditions(const BoundarySettings& settings) {
  const Mesh& mesh = space_->mesh();
  for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
    const LocalIndex index = space_->node_of_vertex(vertex);
    if (index >= space_->owned_nodes()) continue;
    for (const VertexCondition& given : std::ranges::equal_range(
             settings.at_vertices, mesh.vertex_ids[vertex], {}, &VertexCondition::vertex)) {
      if (given.pressure) pins_.push_back({index, *given.pressure});
      NodeConstraint constraint(mesh.dimension);
      for (int i = 0; i < given.equations; ++i)
        constraint.add(given.directions[i], given.values[i], same_direction_sine);
      nodes_.push_back(
          {.index = index,
           .without_data = constraint,
           .current = constraint,
           .samples =
               std::span(settings.velocity_samples).subspan(given.first_sample, given.samples),
           .varies_in_time = given.samples > 0});
    }
  }
  nodes_.shrink_to_fit();
  std::ranges::sort(nodes_, {}, &Node::index);
}

std::vector<LocalIndex> Constraints::nodes() const {
  std::vector<LocalIndex> indices(nodes_.size());
  std::ranges::transform(nodes_, indices.begin(), &Node::index);
  return indices;
}

NodeConstraint Constraints::at(LocalIndex node) const {
  const auto found = std::ranges::equal_range(nodes_, node, {}, &Node::index);
  return found.empty() ? NodeConstraint(components_) : found.front().current;
}

Constraints::Node Constraints::make_node(std::span<const Touch> touches) const {
  const NodeConstraint free(components_);
  const NodeConstraint at_rest = NodeConstraint::fixed_at({});
  Node node{.index = touches[0].node, .without_data = free, .current = free};
  std::vector<Vec3> slip_normals;
  Vec3 slip_velocity;  // of a slip wall that turns
  const auto is_moving_wall = [&](const Source& source) {
    return source.patch != on_axis && (*conditions_)[source.patch].is<Wall>() &&
           !(*conditions_)[source.patch].is_at_rest();
  };
  const bool moves = std::ranges::any_of(touches, is_moving_wall, &Touch::source);
  for (const auto& [index, source, normal] : touches) {
    if (moves && !is_moving_wall(source)) continue;
    if (source.patch == on_axis) {
      node.without_data.add(normal, 0, same_direction_sine);
      continue;
    }
    const BoundaryCondition& condition = (*conditions_)[source.patch];
    if (condition.is_at_rest())
      return {.index = index, .without_data = at_rest, .current = at_rest};
    node.varies_in_time = node.varies_in_time || condition.depends_on_time();
    if (condition.is<Slip>()) {
      slip_normals.push_back(normal);
      if (condition.turning != nullptr)
        slip_velocity = source.to_master * condition.turning->velocity_at(source.position);
      continue;
    }
    if (condition.is_far_field()) {
      node.far_faces.push_back({source, normal});
      continue;
    }
    std::vector<Source>& sources = condition.is<Frame>() ? node.frames : node.velocities;
    if (sources.empty() || sources.back().patch != source.patch ||
        sources.back().position != source.position) {
      sources.push_back(source);
    }
  }
  for (const Vec3& normal : wall_normals(slip_normals)) {
    node.without_data.add(normal, dot(normal, slip_velocity), same_direction_sine);
  }
  return node;
}

Vec3 Constraints::velocity_of(const Source& source, LocalIndex node, double time) const {
  const auto inlet =
      std::ranges::find_if(inlets_, [&](const Inlet& each) { return each.has(source.patch); });
  if (inlet != inlets_.end())
    return inlet->velocity((node * space_->rows_a_node()) + plane_number_);
  const BoundaryCondition& condition = (*conditions_)[source.patch];
  if (condition.turning != nullptr)
    return source.to_master * condition.turning->velocity_at(source.position);
  if (condition.is_far_field())
    return source.to_master * (*condition.velocity_formula())(source.position, time);
  if (const auto* wall = condition.as<Wall>())
    return source.to_master * rate_of(wall->displacement, source.position, time, time_scale_);
  const GivenVelocity& given = *condition.as<GivenVelocity>();
  return source.to_master *
         given.velocity(source.position + given.displacement(source.position, time), time);
}

NodeConstraint Constraints::evaluate(const Node& node, double time) const {
  if (!node.samples.empty()) return NodeConstraint::fixed_at(velocity_at(node.samples, time));
  std::optional<Vec3> slowest;
  const auto offer = [&](const Vec3& value) {
    if (!slowest || norm(value) < (1 - 1e-9) * norm(*slowest)) slowest = value;
  };
  for (const Source& source : node.velocities) offer(velocity_of(source, node.index, time));
  for (const auto& [source, normal] : node.far_faces) {
    const Vec3 stream = velocity_of(source, node.index, time);
    if (dot(stream, normal) < -same_direction_sine * norm(stream) * norm(normal)) offer(stream);
  }
  if (slowest) return NodeConstraint::fixed_at(*slowest);
  NodeConstraint constraint = node.without_data;
  for (const Source& source : node.frames) add_frame(source, time, constraint);
  return constraint;
}

void Constraints::add_frame(const Source& source, double time, NodeConstraint& constraint) const {
  const BoundaryCondition& condition = (*conditions_)[source.patch];
  const Frame& frame = *condition.as<Frame>();
  const Mat3 free_of_others = constraint.projector();
  NodeConstraint alone(components_);
  for (int i = 0; i < count(frame.directions); ++i) {
    const Vec3 given = source.to_master * frame.directions[i](source.position, time);
    const Vec3 direction = norm(given) > 0 ? normalized(given) : given;
    if (!alone.add(direction, 0, same_direction_sine)) {
      throw input_error(condition.boundary.origin,
                        "direction {} is zero or depends on those before it at {}. Give "
                        "independent directions.",
                        i + 1, format_point(source.position, components_));
    }
    if (norm(free_of_others * direction) >= facet_sine) {
      constraint.add(direction, frame.values[i](source.position, time), same_direction_sine);
    }
  }
}

void Constraints::set_time(double time) {
  if (!time_.is_stale(time, vary_in_time_)) return;
  time_.move_to(time, [&] {
    space_->comm().agree([&] {
      for (Inlet& inlet : inlets_) inlet.set_time(time);
      for (Node& node : nodes_) {
        if (time_.is_stale(time, node.varies_in_time) || !layers_.empty())
          node.current = evaluate(node, time);
      }
    });
    add_inlet_layers(time);
  });
}

void Constraints::add_inlet_layers(double time) {
  has_inlet_layers_ = false;
  for (const auto& [index, factor] :
       layers_.factors(time, [&](LocalIndex node) { return at(node).offset(); })) {
    NodeConstraint& current = std::ranges::lower_bound(nodes_, index, {}, &Node::index)->current;
    current = NodeConstraint::fixed_at(factor * current.offset());
    has_inlet_layers_ = has_inlet_layers_ || factor < 0.95;
  }
}

template <bool WithData, typename T>
void Constraints::apply(std::span<T> field, int width) const {
  const int dimension = space_->dimension();
  for (const Node& node : nodes_) {
    T* const row = &field[flat(node.index, width)];
    Vec3 value = node.current.projector() * Vec3(row[0], row[1], dimension == 3 ? row[2] : 0);
    if (WithData) value += node.current.offset();
    row[0] = static_cast<T>(value[0]);
    row[1] = static_cast<T>(value[1]);
    if (dimension == 3) row[2] = static_cast<T>(value[2]);
  }
  for (const LocalIndex node : space_->owned_solid_nodes())
    std::fill_n(&field[flat(node, width)], width, 0);
  for (const Pin& pin : width > dimension ? pins() : std::span<const Pin>())
    field[flat(pin.node, width, dimension)] = WithData ? static_cast<T>(pin.value) : 0;
}

void Constraints::impose(std::span<double> field, int width) const { apply<true>(field, width); }

void Constraints::project(std::span<double> field, int width) const { apply<false>(field, width); }

void Constraints::project(std::span<float> field, int width) const { apply<false>(field, width); }

void Constraints::project(BlockMatrix& matrix, std::span<const double> diagonal) const {
  const Sparsity& sparsity = matrix.sparsity();
  std::vector<const Mat3*> projector_of(sparsity.columns(), nullptr);
  for (const Node& node : nodes_) projector_of[node.index] = &node.current.projector();

  static constexpr Mat3 identity = Mat3::identity();
  // The projectors of other ranks' nodes, fetched a row at a time to save memory.
  std::vector<Mat3> others(sparsity.columns() - sparsity.rows());
  std::vector<double> lines;
  for (int i = 0; i < 3 && space_->comm().size() > 1; ++i) {
    lines.resize(flat(sparsity.columns(), 3));
    for (LocalIndex row = 0; row < sparsity.rows(); ++row) {
      store_vector((projector_of[row] != nullptr ? *projector_of[row] : identity)[i], lines, row, 3,
                   3);
    }
    sparsity.fetch_columns(std::span(lines), 3);
    for (int k = 0; k < count(others); ++k)
      others[k][i] = load_vector(lines, sparsity.rows() + k, 3, 3);
  }
  for (int k = 0; k < count(others); ++k) {
    if (others[k] != identity) projector_of[sparsity.rows() + k] = &others[k];
  }

  const Graph& graph = sparsity.graph();
  for (LocalIndex row = 0; row < graph.rows(); ++row) {
    for (LocalIndex entry = graph.starts[row]; entry < graph.starts[row + 1]; ++entry) {
      const Mat3* right = projector_of[graph.targets[entry]];
      if (projector_of[row] != nullptr || right != nullptr) {
        matrix.transform(entry, projector_of[row], right);
      }
    }
  }
  // A pin's row keeps its diagonal alone. Its correction is then zero, so its column can stay.
  const int size = matrix.block_size();
  for (const Pin& pin : pins_) {
    for (LocalIndex entry = graph.starts[pin.node]; entry < graph.starts[pin.node + 1]; ++entry) {
      const int columns = entry == sparsity.diagonal(pin.node) ? size - 1 : size;
      for (int j = 0; j < columns; ++j) matrix.block(entry)[flat(j, size, size - 1)] = 0;
    }
  }
  for (const Node& node : nodes_) {
    const Mat3 emptied = identity - node.current.projector();
    MatrixValue* const block = matrix.block(sparsity.diagonal(node.index));
    for (int i = 0; i < space_->dimension(); ++i) {
      for (int j = 0; j < space_->dimension(); ++j) {
        block[flat(j, matrix.block_size(), i)] +=
            static_cast<MatrixValue>(diagonal[node.index] * emptied[i][j]);
      }
    }
  }
}

}  // namespace rotini
