// Lets the processor's compiler take the source of a card's kernels, and runs them one block at a
// time. Threads that wait for each other are fibres, which take turns.
#include <setjmp.h>
#include <ucontext.h>

#include <cmath>
#include <cstring>
#include <vector>

#define __global__
#define __launch_bounds__(...)
#define NWSAT_SHARED_MEMORY(Item, name) Item* const name = shared_memory<Item>()

struct Index {
  unsigned x;
};
static Index threadIdx, blockIdx, blockDim, gridDim;

using Argument = unsigned long long;
using Kernel = void (*)(Argument, Argument, Argument, Argument, Argument, Argument, Argument,
                        Argument, Argument, Argument);
constexpr unsigned kMostThreads = 1024, kWholeBlock = 32, kStackBytes = 1 << 16;

static struct {
  Kernel kernel;
  const Argument* given;
  std::vector<char> shared;
  jmp_buf scheduler, fibres[kMostThreads];
  bool has_ended[kMostThreads];
  unsigned waiting[kWholeBlock + 1], meetings[kWholeBlock + 1];  // of each warp, and of the block
  unsigned offered[kMostThreads];
} block;

template <class Item>
static Item* shared_memory() {
  if (sizeof(Item) > block.shared.size()) __builtin_trap();
  return reinterpret_cast<Item*>(block.shared.data());
}

static void meet(unsigned who, unsigned count) {
  const unsigned before = block.meetings[who];
  if (++block.waiting[who] == count) block.waiting[who] = 0, ++block.meetings[who];
  while (block.meetings[who] == before)
    if (!_setjmp(block.fibres[threadIdx.x])) _longjmp(block.scheduler, 1);
}
static void __syncthreads() { meet(kWholeBlock, blockDim.x); }
static void __syncwarp() { meet(threadIdx.x / 32, 32); }

template <class Word>
static Word __shfl_sync(unsigned, Word value, int lane) {
  std::memcpy(&block.offered[threadIdx.x], &value, 4), __syncwarp();
  std::memcpy(&value, &block.offered[threadIdx.x / 32 * 32 + lane], 4), __syncwarp();
  return value;
}
static unsigned __ballot_sync(unsigned, bool vote) {
  unsigned votes = 0;
  block.offered[threadIdx.x] = vote, __syncwarp();
  for (unsigned lane = 0; lane < 32; ++lane)
    votes |= block.offered[threadIdx.x / 32 * 32 + lane] << lane;
  return __syncwarp(), votes;
}

static unsigned atomicAdd(unsigned* sum, unsigned more) { return (*sum += more) - more; }
static unsigned __dp4a(unsigned a, unsigned b, unsigned sum) {
  for (int shift = 0; shift < 32; shift += 8) sum += (a >> shift & 255) * (b >> shift & 255);
  return sum;
}
static int __clz(int x) { return __builtin_clz(x); }
static int __popcll(unsigned long long x) { return __builtin_popcountll(x); }
static int __ffsll(long long x) { return __builtin_ffsll(x); }
static double rsqrt(double x) { return 1 / std::sqrt(x); }
static float rsqrtf(float x) { return 1 / std::sqrt(x); }

static void run_thread() {
  const Argument* a = block.given;
  block.kernel(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9]);
}

static void run_fibres() {
  static std::vector<char> stacks(kMostThreads * kStackBytes);
  static ucontext_t context;
  for (threadIdx.x = 0; threadIdx.x < blockDim.x; ++threadIdx.x) {
    getcontext(&context);
    context.uc_stack = {&stacks[threadIdx.x * kStackBytes], 0, kStackBytes};
    block.has_ended[threadIdx.x] = false;
    const auto whole_life = [] {
      run_thread(), block.has_ended[threadIdx.x] = true, _longjmp(block.scheduler, 1);
    };
    makecontext(&context, whole_life, 0);
    if (!_setjmp(block.scheduler)) setcontext(&context);
  }
  static bool is_alive;
  do {
    is_alive = false;
    for (threadIdx.x = 0; threadIdx.x < blockDim.x; ++threadIdx.x)
      if (!block.has_ended[threadIdx.x] && !_setjmp(block.scheduler))
        is_alive = true, _longjmp(block.fibres[threadIdx.x], 1);
  } while (is_alive);
}

// Shared memory starts full of rubbish, as a card's does.
extern "C" void run_grid(Kernel kernel, const Argument* given, unsigned blocks, unsigned threads,
                         unsigned shared_bytes) {
  block.kernel = kernel, block.given = given, gridDim.x = blocks, blockDim.x = threads;
  for (blockIdx.x = 0; blockIdx.x < blocks; ++blockIdx.x) {
    block.shared.assign(shared_bytes, -1);
    if (shared_bytes)
      run_fibres();
    else
      for (threadIdx.x = 0; threadIdx.x < threads; ++threadIdx.x) run_thread();
  }
}
