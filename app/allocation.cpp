// The program's `operator new`. Touching fresh memory one page at a time takes a tenth of a short
// run, and more in a virtual machine, so large arrays get their pages in bulk.

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <new>

namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::size_t least_for_advice = std::size_t{64} << 10;
/// Huge pages hardly speed up the work on a smaller array. And a virtual machine may have given its
/// free ones back to the host, which then takes milliseconds over each.
constexpr std::size_t least_for_huge_pages = std::size_t{64} << 20;

/// Asks for huge pages for a large array, and for all small pages at once. The system may ignore
/// both.
void advise([[maybe_unused]] std::byte* array, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE) && defined(MADV_POPULATE_WRITE)
  static const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t whole = bytes < least_for_huge_pages ? 0 : bytes / huge_page * huge_page;
  if (whole > 0) madvise(array, whole, MADV_HUGEPAGE);
  // What the heap hands out again has its pages.
  static std::atomic<std::byte*> highest_in_heap = nullptr;
  if (std::less<const void*>()(array, sbrk(0))) {
    if (std::less_equal()(array + bytes, highest_in_heap.load())) return;
    highest_in_heap = array + bytes;
  }
  std::byte* const rest = array + whole - (reinterpret_cast<std::uintptr_t>(array) % page);
  madvise(rest, (bytes - whole) / page * page, MADV_POPULATE_WRITE);
#endif
}

void* allocate(std::size_t bytes, std::size_t alignment) {
  void* array = nullptr;
  const std::size_t least_alignment = bytes < least_for_huge_pages ? sizeof(void*) : huge_page;
  if (posix_memalign(&array, std::max(alignment, least_alignment),
                     std::max<std::size_t>(bytes, 1)) != 0) {
    throw std::bad_alloc();
  }
  if (bytes >= least_for_advice) advise(static_cast<std::byte*>(array), bytes);
  return array;
}

}  // namespace

// NOLINTBEGIN(cppcoreguidelines-no-malloc, readability-inconsistent-declaration-parameter-name)
void* operator new(std::size_t bytes) { return allocate(bytes, alignof(std::max_align_t)); }
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return allocate(bytes, static_cast<std::size_t>(alignment));
}
void operator delete(void* array) noexcept { std::free(array); }
void operator delete(void* array, std::size_t /*bytes*/) noexcept { std::free(array); }
void operator delete(void* array, std::align_val_t /*alignment*/) noexcept { std::free(array); }
void operator delete(void* array, std::size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept {
  std::free(array);
}
// NOLINTEND(cppcoreguidelines-no-malloc, readability-inconsistent-declaration-parameter-name)
