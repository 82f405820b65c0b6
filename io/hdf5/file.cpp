#include "io/hdf5/file.hpp"

#include <hdf5.h>

#include <array>
#include <cstring>
#include <numeric>
#include <utility>

#include "io/files.hpp"

namespace rotini {
namespace {

/// The newest format of each kind. docs/file-formats.md describes them all.
constexpr int newest_version = 7;

/// Owns any HDF5 identifier. A failed call gives a negative one, which fails the calls that use it.
class Id {
 public:
  explicit Id(hid_t id) : id_(id) {}
  Id(Id&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  ~Id() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  hid_t id_;
};

template <typename T>
hid_t type_of() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  if constexpr (std::is_same_v<T, GlobalIndex>) return H5T_NATIVE_INT64;
  if constexpr (std::is_same_v<T, LocalIndex>) return H5T_NATIVE_INT32;
  return H5T_NATIVE_SCHAR;
}

/// Returns what `open(name)` does. ROMIO takes what stands before a colon for the kind of file
/// system, so such a name needs a prefix, which Open MPI's own MPI-IO does not understand.
template <typename Open>
hid_t open_for_mpi(const std::filesystem::path& path, const Open& open) {
  std::error_code unknown;
  const bool has_colon = path.string().find(':') != std::string::npos;
  const hid_t file = has_colon ? open(("ufs:" + absolute(path, unknown).string()).c_str()) : -1;
  return file >= 0 ? file : open(path.c_str());
}

Id parallel_access(const Communicator& comm) {
  H5Eset_auto(H5E_DEFAULT, nullptr, nullptr);  // failures are reported once, by us
  Id properties(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_fapl_mpio(properties, comm.handle(), MPI_INFO_NULL);
  return properties;
}

/// Each rank's rows are one run of bytes, so it reads and writes them on its own.
template <typename Transfer>
bool transfer_rows(hid_t dataset, const Range& rows, int width, const Transfer& transfer) {
  if (rows.size() == 0) return dataset >= 0;
  const std::array<hsize_t, 2> start{static_cast<hsize_t>(rows.first), 0};
  const std::array<hsize_t, 2> size{static_cast<hsize_t>(rows.size()), static_cast<hsize_t>(width)};
  const Id in_file(H5Dget_space(dataset));
  const Id in_memory(H5Screate_simple(2, size.data(), nullptr));
  return H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, size.data(),
                             nullptr) >= 0 &&
         transfer(in_memory, in_file) >= 0;
}

template <typename T>
bool read_rows(hid_t dataset, const Range& rows, int width, std::vector<T>& values) {
  values.resize(rows.size() * width);
  return transfer_rows(dataset, rows, width, [&](hid_t in_memory, hid_t in_file) {
    return H5Dread(dataset, type_of<T>(), in_memory, in_file, H5P_DEFAULT, values.data());
  });
}

}  // namespace

Hdf5File::Hdf5File(const Communicator& comm, std::filesystem::path path, FileFormat format)
    : comm_(comm), path_(std::move(path)), format_(std::move(format)), writing_(true) {
  const Id access = parallel_access(comm);
  const Id creation(H5Pcreate(H5P_FILE_CREATE));
  H5Pset_userblock(creation, seal_bytes);
  id_ = open_for_mpi(
      path_, [&](const char* name) { return H5Fcreate(name, H5F_ACC_TRUNC, creation, access); });
  check(id_ >= 0, "its header");
}

Hdf5File::Hdf5File(const Communicator& comm, const std::filesystem::path& path)
    : comm_(comm), path_(path), format_(check_seal(comm, path)) {
  if (format_.version > newest_version) {
    throw input_error({path.string()},
                      "the {} has format {}, and this version reads up to {}. Use the newer Rotini "
                      "that wrote it.",
                      format_.kind, format_.version, newest_version);
  }
  const Id access = parallel_access(comm);
  id_ = open_for_mpi(path, [&](const char* name) { return H5Fopen(name, H5F_ACC_RDONLY, access); });
  if (comm.any(id_ < 0))
    throw unreadable(path, "its checksum is sound, but HDF5 cannot open it through MPI-IO");
}

Hdf5File::~Hdf5File() {
  if (id_ >= 0) H5Fclose(id_);
}

void Hdf5File::write(const Communicator& comm, const std::filesystem::path& path,
                     const FileFormat& format, double bytes,
                     const std::function<void(Hdf5File&)>& fill) {
  constexpr double metadata_bytes = 65536;
  const std::filesystem::path draft = draft_of(path);
  const auto room = static_cast<std::uintmax_t>(comm.sum(bytes) + metadata_bytes);
  try {
    // Neither HDF5 nor MPI recovers well from a full disk, so they never get to meet one.
    comm.on_root([&] { claim_space(draft, room); });
    {
      Hdf5File file(comm, draft, format);
      fill(file);
      file.write_number("format_version", format.version);
      file.check(H5Fclose(std::exchange(file.id_, -1)) >= 0, "its header");
    }
    comm.agree([&] { sync_to_disk(draft); });
    write_seal(comm, draft, format);
    static_cast<void>(Hdf5File(comm, draft));
    comm.on_root([&] { publish(draft, path); });
  } catch (const Error& error) {
    std::error_code ignored;
    if (comm.is_root()) std::filesystem::remove(draft, ignored);
    throw Error(Failure::cannot_write, error.what());
  }
}

void Hdf5File::check(bool succeeded, const std::string& name) const {
  if (!comm_.any(!succeeded)) return;
  if (writing_) {
    throw Error(Failure::cannot_write,
                fmt::format("cannot write '{}': there is room for it, but HDF5 failed on {}. Check "
                            "that MPI-IO works on this file system, or choose another folder with "
                            "--output.",
                            path_.string(), name));
  }
  throw DamagedFile(path_, fmt::format("HDF5 cannot read {}", name));
}

template <typename T>
void Hdf5File::write_table(const std::string& name, std::span<const T> rows, int width) {
  const GlobalIndex own = std::ssize(rows) / width;
  const GlobalIndex first = comm_.sum_before(own);
  const std::array<hsize_t, 2> size{static_cast<hsize_t>(comm_.sum(own)),
                                    static_cast<hsize_t>(width)};
  const Id links(H5Pcreate(H5P_LINK_CREATE));
  H5Pset_create_intermediate_group(links, 1);
  const Id creation(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
  H5Pset_obj_track_times(creation, false);
  const Id dataset(H5Dcreate(id_, name.c_str(), type_of<T>(),
                             Id(H5Screate_simple(2, size.data(), nullptr)), links, creation,
                             H5P_DEFAULT));
  const Range range{first, first + own};
  const bool written = transfer_rows(dataset, range, width, [&](hid_t in_memory, hid_t in_file) {
    return H5Dwrite(dataset, type_of<T>(), in_memory, in_file, H5P_DEFAULT, rows.data());
  });
  // Some MPI libraries report a failed write as a success, and the seal would then vouch for a
  // hole.
  std::vector<T> echo;
  check(written && read_rows(dataset, range, width, echo) &&
            (rows.empty() || std::memcmp(echo.data(), rows.data(), rows.size_bytes()) == 0),
        name);
}

void Hdf5File::write_text(const std::string& name, const std::string& text) {
  write_table(name, std::span(text).first(comm_.is_root() ? text.size() : 0), 1);
}

void Hdf5File::write_number(const std::string& name, double value) {
  comm_.broadcast(value);
  const Id attribute(H5Acreate(id_, name.c_str(), H5T_NATIVE_DOUBLE, Id(H5Screate(H5S_SCALAR)),
                               H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, H5T_NATIVE_DOUBLE, &value) >= 0, name);
}

bool Hdf5File::has_table(const std::string& name) const {
  return H5Lexists(id_, name.c_str(), H5P_DEFAULT) > 0;
}

Hdf5File::Extent Hdf5File::extent(const std::string& name) const {
  const Id space(H5Dget_space(Id(H5Dopen(id_, name.c_str(), H5P_DEFAULT))));
  std::array<hsize_t, 2> size{};
  check(H5Sget_simple_extent_ndims(space) == 2 &&
            H5Sget_simple_extent_dims(space, size.data(), nullptr) >= 0,
        name);
  return {static_cast<GlobalIndex>(size[0]), static_cast<int>(size[1])};
}

template <typename T>
std::vector<T> Hdf5File::read_table(const std::string& name, const Range& rows) const {
  const Extent whole = extent(name);
  check(rows.first >= 0 && rows.first <= rows.last && rows.last <= whole.rows, name);
  std::vector<T> values;
  const bool is_read =
      read_rows(Id(H5Dopen(id_, name.c_str(), H5P_DEFAULT)), rows, whole.width, values);
  if (comm_.any(!is_read))
    throw unreadable(path_, fmt::format("its checksum is sound, but HDF5 failed on {}", name));
  return values;
}

std::string Hdf5File::read_text(const std::string& name) const {
  const std::vector<char> text = read_table<char>(name, {0, extent(name).rows});
  return {text.begin(), text.end()};
}

std::optional<double> Hdf5File::read_number(const std::string& name) const {
  if (H5Aexists(id_, name.c_str()) <= 0) return std::nullopt;
  const Id attribute(H5Aopen(id_, name.c_str(), H5P_DEFAULT));
  double value = 0;
  check(H5Sget_simple_extent_npoints(Id(H5Aget_space(attribute))) == 1 &&
            H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) >= 0,
        name);
  return value;
}

template void Hdf5File::write_table(const std::string&, std::span<const double>, int);
template void Hdf5File::write_table(const std::string&, std::span<const GlobalIndex>, int);
template void Hdf5File::write_table(const std::string&, std::span<const LocalIndex>, int);
template void Hdf5File::write_table(const std::string&, std::span<const char>, int);
template std::vector<double> Hdf5File::read_table(const std::string&, const Range&) const;
template std::vector<GlobalIndex> Hdf5File::read_table(const std::string&, const Range&) const;

}  // namespace rotini
