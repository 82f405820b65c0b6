#include "io/encodings.hpp"

#include <zlib.h>

#include <random>

#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

/// The size of its stream, which zlib must read back.
std::size_t compressed_size(const std::vector<double>& values) {
  const std::string_view bytes(reinterpret_cast<const char*>(values.data()),
                               values.size() * sizeof(double));
  std::string stream;
  append_compressed(bytes, stream);
  std::vector<double> again(values.size());
  uLongf size = bytes.size();
  EXPECT_EQ(uncompress(reinterpret_cast<Bytef*>(again.data()), &size,
                       reinterpret_cast<const Bytef*>(stream.data()), stream.size()),
            Z_OK);
  EXPECT_EQ(again, values);
  return stream.size();
}

TEST(Compression, ShrinksRepeatsAndStoresRandomDigits) {
  std::vector<double> values(100'000, 0.1);
  const std::size_t bytes = values.size() * sizeof(double);
  EXPECT_LT(compressed_size(values), bytes / 50);

  std::mt19937 random(values.size());
  for (double& value : values) value = std::uniform_real_distribution(1.0, 2.0)(random);
  EXPECT_GT(compressed_size(values), bytes);
  EXPECT_LT(compressed_size(values), bytes + 200);
}

}  // namespace
}  // namespace rotini::test
