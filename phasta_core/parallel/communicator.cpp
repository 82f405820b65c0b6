#include "phasta_core/parallel/communicator.hpp"

#include "phasta_core/support/error.hpp"

namespace rotini {

Communicator::Communicator(MPI_Comm handle) : handle_(handle) {
  MPI_Comm_rank(handle_, &rank_);
  MPI_Comm_size(handle_, &size_);
}

void Communicator::agree(const std::function<void()>& work) const {
  bool failed = false;
  Failure failure = Failure::bad_input;
  std::string message;
  try {
    work();
  } catch (const Error& error) {
    failed = true;
    failure = error.failure();
    message = error.what();
  }
  int first_failed = failed ? rank_ : size_;
  MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, handle_);
  if (first_failed == size_) return;
  broadcast(failure, first_failed);
  broadcast_sequence(message, first_failed);
  throw Error(failure, message);
}

void Communicator::on_root(const std::function<void()>& work) const {
  agree([&] {
    if (is_root()) work();
  });
}

void Communicator::sum_in_place(std::span<double> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), count(values), MPI_DOUBLE, MPI_SUM, handle_);
}

void Communicator::min_in_place(std::span<double> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), count(values), MPI_DOUBLE, MPI_MIN, handle_);
}

double Communicator::sum(double value) const {
  sum_in_place({&value, 1});
  return value;
}

GlobalIndex Communicator::sum(GlobalIndex value) const {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT64_T, MPI_SUM, handle_);
  return value;
}

GlobalIndex Communicator::sum_before(GlobalIndex value) const {
  GlobalIndex with_own = 0;
  MPI_Scan(&value, &with_own, 1, MPI_INT64_T, MPI_SUM, handle_);
  return with_own - value;
}

double Communicator::max(double value) const {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, handle_);
  return value;
}

int Communicator::rank_of_max(double value) const {
  struct {
    double value;
    int rank;
  } located{value, rank_};
  MPI_Allreduce(MPI_IN_PLACE, &located, 1, MPI_DOUBLE_INT, MPI_MAXLOC, handle_);
  return located.rank;
}

BoundingBox Communicator::enclose(BoundingBox box) const {
  MPI_Allreduce(MPI_IN_PLACE, box.min.data(), 3, MPI_DOUBLE, MPI_MIN, handle_);
  MPI_Allreduce(MPI_IN_PLACE, box.max.data(), 3, MPI_DOUBLE, MPI_MAX, handle_);
  return box;
}

void Communicator::broadcast_bytes(void* data, int length, std::size_t item_bytes, int from) const {
  const ContiguousType item(static_cast<int>(item_bytes), MPI_BYTE);
  MPI_Bcast(data, length, item.handle(), from, handle_);
}

std::vector<int> Communicator::incoming_lengths(
    const std::vector<Message<const void>>& sends) const {
  require(count(sends) == size_, "an exchange needs one list for each rank");
  std::vector<int> lengths;
  lengths.reserve(size_);
  for (const auto& send : sends) lengths.push_back(send.length);
  MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT, lengths.data(), 1, MPI_INT, handle_);
  return lengths;
}

void Communicator::exchange_bytes(const std::vector<Message<const void>>& sends,
                                  const std::vector<Message<void>>& receives,
                                  std::size_t item_bytes) const {
  constexpr int tag = 7001;
  const ContiguousType item(static_cast<int>(item_bytes), MPI_BYTE);
  std::vector<MPI_Request> requests;
  for (int peer = 0; peer < size_; ++peer) {
    if (const auto [data, length] = receives[peer]; length > 0) {
      MPI_Irecv(data, length, item.handle(), peer, tag, handle_, &requests.emplace_back());
    }
    if (const auto [data, length] = sends[peer]; length > 0) {
      MPI_Isend(data, length, item.handle(), peer, tag, handle_, &requests.emplace_back());
    }
  }
  MPI_Waitall(count(requests), requests.data(), MPI_STATUSES_IGNORE);
}

ContiguousType::ContiguousType(int length, MPI_Datatype value_type) {
  MPI_Type_contiguous(length, value_type, &handle_);
  MPI_Type_commit(&handle_);
}

ContiguousType::~ContiguousType() { MPI_Type_free(&handle_); }

}  // namespace rotini
