/* Written by rtfuel export: what FMI 2 and 3 share. A value reference is a variable's number.
 *
 * A master may set every input before every step, although some exclude each other: an engine's
 * power and its fuel flow. So a value reaches the model only when it changes, at the next step.
 */

#ifdef __GNUC__
#define FUELSYS_API static __attribute__((unused))
#else
#define FUELSYS_API static
#endif
#include "fuelsys.c"

#include <stdio.h>

#if defined(_WIN32)
#define FMU_EXPORT __declspec(dllexport)
#elif defined(__GNUC__)
#define FMU_EXPORT __attribute__((visibility("default")))
#else
#define FMU_EXPORT
#endif
#define FMU_JOIN_TOKENS(prefix, name) prefix##name
#define FMU_JOIN(prefix, name) FMU_JOIN_TOKENS(prefix, name)

#ifdef __GNUC__ /* the standard fixes the arguments */
#pragma GCC diagnostic ignored "-Wunused-parameter"
#elif defined(_MSC_VER)
#pragma warning(disable : 4100)
#endif

#define TIME_REFERENCE VARIABLE_COUNT

typedef enum { INSTANTIATED = 1, INITIALIZING = 2, STEPPING = 4, TERMINATED = 8 } Mode;
#define ANY_MODE (INSTANTIATED | INITIALIZING | STEPPING | TERMINATED)

/* All that a saved FMU state holds. */
typedef struct {
    fuelsys system;
    double time_s;
    double given[SETTABLE_COUNT], applied[SETTABLE_COUNT];
    int32_t mode;
    bool is_started, is_given[SETTABLE_COUNT];
} Run;

typedef struct Fmu {
    Run run;
    void (*report)(const struct Fmu *fmu, const char *message);
    void (*logger)(void); /* the master's, whose type depends on the version */
    void *environment;
    char name[256];
    double declared[SETTABLE_COUNT]; /* the start values of modelDescription.xml */
    int changed[SETTABLE_COUNT];
    double changes[SETTABLE_COUNT];
} Fmu;

#define SAVED_RUN_SIZE (sizeof(Seal) + sizeof(Run))

/* These functions return whether they succeeded, and have logged the cause if not. */
static bool refuse(const Fmu *fmu, const char *subject, const char *cause) {
    char message[512];
    snprintf(message, sizeof message, "%.300s: %.200s", subject, cause);
    if (fmu && fmu->logger) fmu->report(fmu, message);
    return false;
}

static bool accept(const Fmu *fmu, const char *subject, fuelsys_status status) {
    return status == FUELSYS_OK || refuse(fmu, subject, fuelsys_status_text(status));
}

static bool is_in_mode(const Fmu *fmu, int modes, const char *call) {
    return (fmu && (fmu->run.mode & modes)) || refuse(fmu, call, "is not allowed in this mode");
}

static bool are_given(const Fmu *fmu, const void *one, const void *other, size_t count) {
    return fmu && (!count || (one && other) || accept(fmu, "arguments", FUELSYS_BAD_ARGUMENT));
}

/* FMI has no value for "none", so one below the range stands for it. */
static double to_model(int variable, double value) {
    const fuelsys_variable *about = &variables[variable].about;
    return about->kind == FUELSYS_OPTIONAL_INPUT && value < about->low ? NAN : value;
}

static double from_model(Fmu *fmu, int variable) {
    double value = fuelsys_get(&fmu->run.system, variable);
    return is_nan(value) ? min_float(variables[variable].about.low, 0.0) - 1.0 : value;
}

static bool restart(Fmu *fmu) {
    if (!fmu) return false;
    memset(&fmu->run, 0, sizeof fmu->run);
    fuelsys_create_in(&fmu->run.system, sizeof fmu->run.system);
    for (int i = 0; i < SETTABLE_COUNT; i++) {
        fmu->declared[i] = fmu->run.given[i] = from_model(fmu, i);
    }
    fmu->run.mode = INSTANTIATED;
    return true;
}

static Fmu *instantiate(const char *name, const char *token, const char *unsupported,
                        void (*report)(const Fmu *, const char *), void (*logger)(void),
                        void *environment) {
    Fmu *fmu = (Fmu *)calloc(1, sizeof *fmu);
    if (!fmu) return NULL;
    fmu->report = report;
    fmu->logger = logger;
    fmu->environment = environment;
    snprintf(fmu->name, sizeof fmu->name, "%s", name ? name : "");
    if (unsupported) {
        refuse(fmu, unsupported, "is not supported");
    } else if (!token || strcmp(token, FMU_TOKEN) != 0) {
        refuse(fmu, "modelDescription.xml", "belongs to another export");
    } else if (restart(fmu)) {
        return fmu;
    }
    free(fmu);
    return NULL;
}

static size_t note_change(Fmu *fmu, size_t count, int variable) {
    fmu->changed[count] = variable;
    fmu->changes[count] = to_model(variable, fmu->run.given[variable]);
    return count + 1;
}

static bool apply_changes(Fmu *fmu) {
    Run *run = &fmu->run;
    size_t count = 0;
    for (int i = 0; i < SETTABLE_COUNT; i++) {
        if (run->given[i] != run->applied[i]) count = note_change(fmu, count, i);
    }
    if (fuelsys_set_many(&run->system, fmu->changed, fmu->changes, count) != FUELSYS_OK) {
        return refuse(fmu, "a load", "is more than its tank takes");
    }
    while (count--) run->applied[fmu->changed[count]] = run->given[fmu->changed[count]];
    return true;
}

/* A start value that was worked out on another system may differ in its last bits. */
static bool is_alike(double one, double other) { return fabs(one - other) <= 1e-12 * fabs(other); }

/* Resets with the options alone, and again with what the master gave that differs from that. */
static bool start(Fmu *fmu) {
    Run *run = &fmu->run;
    size_t count = 0;
    if (run->is_started) return true;
    for (int i = 0; i < SETTABLE_COUNT; i++) {
        if (variables[i].about.kind == FUELSYS_RESET_OPTION) count = note_change(fmu, count, i);
    }
    fuelsys_reset(&run->system, fmu->changed, fmu->changes, count);
    for (int i = 0; i < SETTABLE_COUNT; i++) {
        if (variables[i].about.kind == FUELSYS_RESET_OPTION) run->applied[i] = run->given[i];
        else run->applied[i] = from_model(fmu, i);
        if (!run->is_given[i]) run->given[i] = run->applied[i];
        if (is_alike(run->given[i], run->applied[i])) {
            run->applied[i] = run->given[i];
        } else if (k_host_may_set(variables[i].action, true)) {
            run->applied[i] = run->given[i];
            count = note_change(fmu, count, i);
        }
    }
    if (fuelsys_reset(&run->system, fmu->changed, fmu->changes, count) != FUELSYS_OK) {
        return refuse(fmu, "the start", "overfills a tank, or has a temperature beyond the fuel's");
    }
    run->is_started = apply_changes(fmu);
    return run->is_started;
}

static bool enter_mode(Fmu *fmu, int from_modes, Mode mode, const char *call) {
    if (!is_in_mode(fmu, from_modes, call) || (mode == STEPPING && !start(fmu))) return false;
    fmu->run.mode = mode;
    return true;
}

static bool may_set(Fmu *fmu, size_t reference, double value) {
    if (!is_in_mode(fmu, ANY_MODE & ~TERMINATED, "setting a variable")) return false;
    if (reference >= VARIABLE_COUNT) return accept(fmu, "reference", FUELSYS_UNKNOWN_VARIABLE);
    const fuelsys_variable *about = &variables[reference].about;
    if (reference >= SETTABLE_COUNT) return accept(fmu, about->name, FUELSYS_WRONG_KIND);
    if (about->kind == FUELSYS_RESET_OPTION && fmu->run.mode == STEPPING) {
        return refuse(fmu, about->name, "is fixed after initialization");
    }
    double meant = to_model((int)reference, value);
    if (!is_nan(value) && is_in_range(&variables[reference], meant)) return true;
    char cause[100];
    snprintf(cause, sizeof cause, "must be from %g to %g, not %g", about->low, about->high, value);
    return refuse(fmu, about->name, cause);
}

/* Many masters set every parameter, so a load that they leave as declared does not undo a start. */
static void set_value(Fmu *fmu, size_t reference, double value) {
    fmu->run.given[reference] = value;
    fmu->run.is_given[reference] = variables[reference].about.kind != FUELSYS_LOAD ||
                                   !is_alike(value, fmu->declared[reference]);
    if (fmu->run.mode != STEPPING) fmu->run.is_started = false;
}

static bool get_value(Fmu *fmu, size_t reference, double *value) {
    if (reference > TIME_REFERENCE) return accept(fmu, "reference", FUELSYS_UNKNOWN_VARIABLE);
    if (reference < SETTABLE_COUNT) {
        *value = fmu->run.given[reference];
    } else if (reference == TIME_REFERENCE) {
        *value = fmu->run.time_s;
    } else if (start(fmu)) {
        *value = fuelsys_get(&fmu->run.system, (int)reference);
    } else {
        return false;
    }
    return true;
}

/* Defines get_NAME and set_NAME for arrays of one C type. */
#define FMU_ACCESS(NAME, TYPE)                                                                     \
    static bool get_##NAME(Fmu *fmu, const unsigned *references, TYPE *values, size_t count) {     \
        if (!are_given(fmu, references, values, count)) return false;                              \
        for (size_t i = 0; i < count; i++) {                                                       \
            double value = 0.0;                                                                    \
            if (!get_value(fmu, references[i], &value)) return false;                              \
            if ((TYPE)0.5 != 0.5 && !(fabs(value) <= INT32_MAX)) {                                 \
                return accept(fmu, "a whole number", FUELSYS_OUT_OF_RANGE);                        \
            }                                                                                      \
            values[i] = (TYPE)value;                                                               \
        }                                                                                          \
        return true;                                                                               \
    }                                                                                              \
    static bool set_##NAME(Fmu *fmu, const unsigned *references, const TYPE *values,               \
                           size_t count) {                                                         \
        if (!are_given(fmu, references, values, count)) return false;                              \
        for (size_t i = 0; i < count; i++) {                                                       \
            if (!may_set(fmu, references[i], (double)values[i])) return false;                     \
        }                                                                                          \
        for (size_t i = 0; i < count; i++) set_value(fmu, references[i], (double)values[i]);       \
        return true;                                                                               \
    }

static bool do_step(Fmu *fmu, double time_s, double dt_s) {
    if (!is_in_mode(fmu, STEPPING, "a step")) return false;
    if (!(dt_s >= 0.0 && dt_s <= 1e6)) return accept(fmu, "step size", FUELSYS_OUT_OF_RANGE);
    if (!apply_changes(fmu)) return false;
    Run *run = &fmu->run;
    run->time_s = time_s + dt_s;
    for (; dt_s > K_MAX_ADVANCE_S; dt_s -= K_MAX_ADVANCE_S) {
        fuelsys_advance(&run->system, K_MAX_ADVANCE_S);
    }
    return accept(fmu, "step size", fuelsys_advance(&run->system, dt_s));
}

/* An FMU state is a copy of the run. A serialized one has a seal before it. */
static bool keep_state(Fmu *fmu, const void *run, void **state) {
    if (!are_given(fmu, run, state, 1)) return false;
    if (!*state) *state = malloc(sizeof(Run));
    if (!*state) return refuse(fmu, "FMU state", "there is no memory for it");
    memcpy(*state, run, sizeof(Run));
    return true;
}

static bool get_state(Fmu *fmu, void **state) { return fmu && keep_state(fmu, &fmu->run, state); }

static bool set_state(Fmu *fmu, const void *state) {
    return are_given(fmu, state, state, 1) && memcpy(&fmu->run, state, sizeof(Run));
}

static bool free_state(void **state) {
    if (state) {
        free(*state);
        *state = NULL;
    }
    return true;
}

static bool size_state(Fmu *fmu, size_t *size) {
    return are_given(fmu, size, size, 1) && (*size = SAVED_RUN_SIZE) != 0;
}

static bool serialize_state(Fmu *fmu, const void *state, void *saved, size_t size) {
    return accept(fmu, "FMU state", write_sealed(saved, size, state, sizeof(Run)));
}

static bool deserialize_state(Fmu *fmu, const void *saved, size_t size, void **state) {
    if (state) *state = NULL;
    return accept(fmu, "FMU state", check_sealed(saved, size, sizeof(Run))) &&
           keep_state(fmu, (const char *)saved + sizeof(Seal), state);
}
