/* Written by rtfuel export: the fuel system of one aircraft, as C99 that is also C++.
 *
 * Everything that a host sets or reads is a variable, and its value is a double. Look its number
 * up once, with fuelsys_find. This header is the same for every aircraft.
 *
 *   nz, power.engine_left       an input, which holds until it is set again
 *   positions.pump_left         a switch or lever: see fuelsys_choice
 *   faults.pump_left.failed     a fault's severity, from 0 to 1
 *   tanks_kg.wing_left          setting it loads the tank, as does tanks_m3.wing_left
 *   total_kg                    setting it fills the tanks in their order
 *   freeze.all, freeze.fuel     1 stops everything, or only the quantities
 *   seed, start                 for fuelsys_reset only; a start is a choice
 *   tanks.wing_left.mass_kg     a signal, which is only read; true is 1
 *
 * Values are SI and pressures are absolute. A call that does not return FUELSYS_OK has changed
 * nothing. Instances share nothing, and each belongs to one thread at a time.
 */
#ifndef FUELSYS_H
#define FUELSYS_H

#include <stddef.h>

#ifndef FUELSYS_API
#if defined(FUELSYS_SHARED) && defined(_WIN32)
#define FUELSYS_API __declspec(dllexport)
#elif defined(FUELSYS_SHARED) && defined(__GNUC__)
#define FUELSYS_API __attribute__((visibility("default")))
#else
#define FUELSYS_API
#endif
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct fuelsys fuelsys;

typedef enum {
    FUELSYS_OK = 0,
    FUELSYS_BAD_ARGUMENT,     /* a null pointer, or a buffer that is too small */
    FUELSYS_UNKNOWN_VARIABLE, /* such as the -1 of a name that was not found */
    FUELSYS_WRONG_KIND,       /* such as setting a signal */
    FUELSYS_OUT_OF_RANGE,
    FUELSYS_TOO_MANY_ARMED,
    FUELSYS_BAD_SAVED_STATE /* damaged, or from another export */
} fuelsys_status;

typedef enum {
    FUELSYS_RESET_OPTION,
    FUELSYS_INPUT,
    FUELSYS_OPTIONAL_INPUT, /* NAN hands it back to the model */
    FUELSYS_POSITION,
    FUELSYS_LOAD,
    FUELSYS_FAULT,
    FUELSYS_FREEZE,
    FUELSYS_SIGNAL
} fuelsys_kind;

/* Text is UTF-8. */
typedef struct {
    const char *name, *unit, *description;
    fuelsys_kind kind;
    double low, high;
    const char *const *choices; /* the names of the values from 0 to `high`, or NULL */
} fuelsys_variable;

typedef struct {
    const char *aircraft, *title, *variant, *fuel;
    const char *stamp; /* a hash of the code and the figures */
    int rate_hz, variable_count;
} fuelsys_about;

FUELSYS_API const fuelsys_about *fuelsys_describe(void);
FUELSYS_API const char *fuelsys_status_text(fuelsys_status status);

/* Variables are numbered from 0. These give -1 or NULL for what does not exist. */
FUELSYS_API int fuelsys_find(const char *name);
FUELSYS_API int fuelsys_choice(int variable, const char *name);
FUELSYS_API const fuelsys_variable *fuelsys_describe_variable(int variable);

/* A new instance is as after a reset. fuelsys_create is the only call that allocates, and gives
 * NULL if it cannot. fuelsys_create_in uses the host's memory instead, which must have
 * fuelsys_size bytes and be aligned for a double. That instance is not destroyed. */
FUELSYS_API fuelsys *fuelsys_create(void);
FUELSYS_API void fuelsys_destroy(fuelsys *system);
FUELSYS_API size_t fuelsys_size(void);
FUELSYS_API fuelsys *fuelsys_create_in(void *memory, size_t size);

/* Time 0, no faults, settled. Options, inputs, positions and tanks_m3 may be given; what is left
 * out comes from the start, or else takes its default. */
FUELSYS_API fuelsys_status fuelsys_reset(fuelsys *system, const int *variables,
                                         const double *values, size_t count);

/* One fixed step; or the whole steps in up to 60 s, with the rest carried to the next call. */
FUELSYS_API fuelsys_status fuelsys_step(fuelsys *system);
FUELSYS_API fuelsys_status fuelsys_advance(fuelsys *system, double dt_s);

FUELSYS_API fuelsys_status fuelsys_set(fuelsys *system, int variable, double value);
FUELSYS_API fuelsys_status fuelsys_set_many(fuelsys *system, const int *variables,
                                            const double *values, size_t count);

/* fuelsys_get gives NAN where fuelsys_get_many gives an error. */
FUELSYS_API double fuelsys_get(fuelsys *system, int variable);
FUELSYS_API fuelsys_status fuelsys_get_many(fuelsys *system, const int *variables, double *values,
                                            size_t count);

typedef enum {
    FUELSYS_FROM_NOW = 0,
    FUELSYS_FROM_RESET,   /* so `after_s` is a time of the flight */
    FUELSYS_FROM_SIGNAL,  /* once the signal `variable` lies between `above` and `below` */
    FUELSYS_FROM_POSITION /* once the crew puts `variable` to `position` */
} fuelsys_trigger;

/* When an armed fault starts. All zeros is at the next step. */
typedef struct {
    double after_s;  /* from the trigger */
    double within_s; /* and then a random time up to this, drawn from the seed */
    double ramp_s;   /* how long the severity takes to grow */
    double above, below; /* -INFINITY and INFINITY leave a side open */
    fuelsys_trigger trigger;
    int variable, position;
} fuelsys_when;

#define FUELSYS_ALL_FAULTS (-2)

/* fuelsys_set inserts a fault at once. fuelsys_clear ends it, and cancels it if it is armed. */
FUELSYS_API fuelsys_status fuelsys_arm(fuelsys *system, int fault, double severity,
                                       const fuelsys_when *when);
FUELSYS_API fuelsys_status fuelsys_clear(fuelsys *system, int fault);

/* After fuelsys_restore the run continues bit for bit, in any instance with the same stamp. */
FUELSYS_API size_t fuelsys_saved_size(void);
FUELSYS_API fuelsys_status fuelsys_save(const fuelsys *system, void *saved, size_t size);
FUELSYS_API fuelsys_status fuelsys_restore(fuelsys *system, const void *saved, size_t size);

#ifdef __cplusplus
}
#endif
#endif
