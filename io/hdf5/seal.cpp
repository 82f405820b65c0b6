#include "io/hdf5/seal.hpp"

#include <libdeflate.h>
#include <zlib.h>

#include <fstream>
#include <sstream>

#include "io/files.hpp"
#include "phasta_core/parallel/slabs.hpp"

namespace rotini {
namespace {

constexpr std::string_view opening = "rotini ";

uLong crc_of(uLong sum, std::string_view bytes) {
  return libdeflate_crc32(static_cast<std::uint32_t>(sum), bytes.data(), bytes.size());
}

/// The seal of a file with this content. Collective.
std::string seal_for(const Communicator& comm, const std::filesystem::path& path,
                     const FileFormat& format, GlobalIndex size) {
  const GlobalIndex body = size - static_cast<GlobalIndex>(seal_bytes);
  const Range slab = slab_of(body, comm.rank(), comm.size());
  std::ifstream stream(path, std::ios::binary);
  stream.seekg(static_cast<GlobalIndex>(seal_bytes) + slab.first);
  std::string chunk(1 << 20, '\0');
  uLong own = 0;
  for (GlobalIndex left = slab.size(); left > 0 && stream; left -= stream.gcount()) {
    stream.read(chunk.data(), std::min<GlobalIndex>(left, std::ssize(chunk)));
    own = crc_of(own, std::string_view(chunk).substr(0, stream.gcount()));
  }
  comm.agree([&] {
    if (!stream) throw unreadable(path, "not all ranks can read all of it");
  });

  std::string text =
      fmt::format("{}{} format {} bytes {} crc32 ", opening, format.kind, format.version, size);
  uLong sum = crc_of(0, text);
  int rank = 0;
  for (const uLong part : comm.all_gather(own)) {
    sum = crc32_combine(sum, part, slab_of(body, rank++, comm.size()).size());
  }
  text += fmt::format("{:08x}\n", sum);
  text.resize(seal_bytes);
  return text;
}

std::string first_bytes(const std::filesystem::path& path) {
  std::string bytes(seal_bytes, '\0');
  std::ifstream(path, std::ios::binary).read(bytes.data(), seal_bytes);
  return bytes;
}

}  // namespace

DamagedFile::DamagedFile(const std::filesystem::path& path, const std::string& fault)
    : Error(Failure::bad_input,
            fmt::format("{}: the file is damaged: {}. Copy or make it again, or use another one.",
                        path.string(), fault)),
      fault_(fault) {}

Error unreadable(const std::filesystem::path& path, std::string_view reason) {
  return input_error({path.string()},
                     "cannot read the file: {}. That does not show that anything is wrong with it. "
                     "Check that every machine sees this file system, and that MPI-IO works on it.",
                     reason);
}

bool looks_sealed(const std::filesystem::path& path) {
  const std::string bytes = first_bytes(path);
  return path.extension() == ".h5" || bytes.starts_with(opening) || bytes.starts_with("\x89HDF");
}

std::string kind_in_seal(const std::filesystem::path& path) {
  const std::string bytes = first_bytes(path);
  if (!bytes.starts_with(opening)) return "";
  return bytes.substr(opening.size(), bytes.find(' ', opening.size()) - opening.size());
}

void write_seal(const Communicator& comm, const std::filesystem::path& path,
                const FileFormat& format) {
  std::error_code error;
  auto size =
      static_cast<GlobalIndex>(comm.is_root() ? std::filesystem::file_size(path, error) : 0);
  comm.broadcast(size);
  const std::string seal = seal_for(comm, path, format, size);
  comm.on_root([&] {
    if (error) throw write_error(path, error);
    overwrite_start(path, seal);
  });
}

FileFormat check_seal(const Communicator& comm, const std::filesystem::path& path) {
  std::string seal;
  GlobalIndex size = 0;
  comm.on_root([&] {
    size = static_cast<GlobalIndex>(readable_size({path, {path.string()}}));
    seal = first_bytes(path);
    if (size > 0 && std::ifstream(path).peek() == EOF) throw unreadable(path, "reading it fails");
  });
  comm.broadcast_sequence(seal);
  comm.broadcast(size);

  FileFormat format;
  std::string word;
  GlobalIndex written_size = 0;
  std::istringstream words(seal);
  words >> word >> format.kind >> word >> format.version >> word >> written_size;
  if (size < static_cast<GlobalIndex>(seal_bytes)) {
    throw DamagedFile(path, fmt::format("it is truncated to {} bytes", size));
  }
  if (!words || !seal.starts_with(opening)) {
    throw DamagedFile(path, "it does not begin as Rotini's checkpoints and partitioned meshes do");
  }
  if (size != written_size) {
    throw DamagedFile(
        path, fmt::format("it {} {} bytes, where {} were written",
                          size < written_size ? "is truncated to" : "has", size, written_size));
  }
  if (seal != seal_for(comm, path, format, size)) throw DamagedFile(path, "its checksum is wrong");
  return format;
}

}  // namespace rotini
