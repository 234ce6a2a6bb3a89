/* The memory bandwidth of one core, by McCalpin's triad a = b + s*c on arrays far larger than the cache.
 *
 *   cc -O3 -march=native triad.c -o triad && ./triad
 *
 * It prints gigabytes per CPU second. A store first reads its cache line, so each element moves four values.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

#define COUNT (1L << 25)
#define PASSES 10

static float *array(float value) {
  float *a = aligned_alloc(1 << 21, 4 * COUNT);
#ifdef MADV_HUGEPAGE
  madvise(a, 4 * COUNT, MADV_HUGEPAGE);
#endif
  for (long i = 0; i < COUNT; i++) a[i] = value;
  return a;
}

int main(void) {
  float *a = array(1), *b = array(2), *c = array(3);
  const clock_t began = clock();
  for (int pass = 0; pass < PASSES; pass++) {
    for (long i = 0; i < COUNT; i++) a[i] = b[i] + 0.5f * c[i];
    float *oldest = c;
    c = b, b = a, a = oldest;
  }
  const double seconds = (double)(clock() - began) / CLOCKS_PER_SEC;
  printf("checksum %.6g\n%.2f\n", b[COUNT / 2], 1e-9 * 16 * COUNT * PASSES / seconds);
}
