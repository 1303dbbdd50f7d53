/* Written by rtfuel export: Python's arithmetic, where C's differs. */

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__FAST_MATH__) || defined(_M_FP_FAST) || __FINITE_MATH_ONLY__ + 0
#error "the solver relies on exact IEEE arithmetic: compile without -ffast-math"
#endif

/* Loops that follow the aircraft's plan are unrolled, so that the plan folds into the code. */
#define KERNEL static inline
#if defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__) && (defined(__clang__) || __GNUC__ >= 8)
#define INLINED_KERNEL static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 128")
#else
#define INLINED_KERNEL KERNEL
#define UNROLLED
#endif

typedef int64_t Row; /* a row is its index in its table */

static inline double min_float(double a, double b) { return b < a ? b : a; }
static inline double max_float(double a, double b) { return b > a ? b : a; }
static inline int64_t min_int(int64_t a, int64_t b) { return b < a ? b : a; }
static inline int64_t max_int(int64_t a, int64_t b) { return b > a ? b : a; }
static inline uint64_t min_uint(uint64_t a, uint64_t b) { return b < a ? b : a; }
static inline uint64_t max_uint(uint64_t a, uint64_t b) { return b > a ? b : a; }
static inline int64_t abs_int(int64_t a) { return a < 0 ? -a : a; }

static inline bool is_nan(double a) { return a != a; }
static inline bool is_inf(double a) { return fabs(a) == HUGE_VAL; }
static inline bool is_finite(double a) { return fabs(a) < HUGE_VAL; }

/* Division rounds down, and a remainder has the divisor's sign. Whole numbers give 0 for 0. */
static inline int64_t modulo_int(int64_t a, int64_t b) {
    int64_t rest = b == 0 || b == -1 ? 0 : a % b;
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}
static inline int64_t floor_divide_int(int64_t a, int64_t b) {
    return b == 0 ? 0 : a / b - (a % b != 0 && (a < 0) != (b < 0));
}
static inline uint64_t modulo_uint(uint64_t a, uint64_t b) { return b == 0 ? 0 : a % b; }
static inline uint64_t floor_divide_uint(uint64_t a, uint64_t b) { return b == 0 ? 0 : a / b; }
static inline double modulo_float(double a, double b) {
    double rest = fmod(a, b);
    return rest == 0.0 ? copysign(0.0, b) : (rest < 0.0) != (b < 0.0) ? rest + b : rest;
}
static inline double floor_divide_float(double a, double b) {
    double rest = fmod(a, b);
    double whole = (a - rest) / b - (rest != 0.0 && (rest < 0.0) != (b < 0.0) ? 1.0 : 0.0);
    if (b == 0.0) return a / b;
    return whole == 0.0 ? copysign(0.0, a / b) : floor(whole + 0.5);
}

static inline double square(double a) { return a * a; }
static inline double half_power(double a) { return a == -HUGE_VAL ? HUGE_VAL : fabs(sqrt(a)); }
static inline double whole_power_float(double base, int64_t exponent) {
    double result = 1.0;
    for (int64_t left = abs_int(exponent); left != 0; left >>= 1, base *= base) {
        if (left & 1) result *= base;
    }
    return exponent < 0 ? 1.0 / result : result;
}
static inline int64_t whole_power_int(int64_t base, int64_t exponent) {
    uint64_t result = 1, factor = (uint64_t)base;
    for (int64_t left = abs_int(exponent); left != 0; left >>= 1, factor *= factor) {
        if (left & 1) result *= factor;
    }
    return exponent < 0 && abs_int(base) != 1 ? 0 : (int64_t)result;
}

static inline uint64_t bits_of_float(double a) {
    uint64_t bits;
    memcpy(&bits, &a, sizeof bits);
    return bits;
}
static inline double float_of_bits(uint64_t bits) {
    double a;
    memcpy(&a, &bits, sizeof a);
    return a;
}
