/* Written by rtfuel export: the functions of FMI 2 for co-simulation.
 *
 * The standard's header is not needed. To link several FMUs into one program, define
 * FMI2_FUNCTION_PREFIX for each.
 */
#include "fuelsys_fmu.inc"

#ifdef __cplusplus
extern "C" {
#endif

#ifndef fmi2Functions_h
typedef enum { fmi2OK, fmi2Warning, fmi2Discard, fmi2Error } fmi2Status;
typedef enum { fmi2ModelExchange, fmi2CoSimulation } fmi2Type;
typedef enum {
    fmi2DoStepStatus, fmi2PendingStatus, fmi2LastSuccessfulTime, fmi2Terminated
} fmi2StatusKind;
typedef void (*fmi2CallbackLogger)(void *, const char *, fmi2Status, const char *, const char *,
                                   ...);
typedef struct {
    fmi2CallbackLogger logger;
    void (*unused[3])(void);
    void *componentEnvironment;
} fmi2CallbackFunctions;
#endif

#ifdef FMI2_FUNCTION_PREFIX
#define FMI(result, name) FMU_EXPORT result FMU_JOIN(FMI2_FUNCTION_PREFIX, fmi2##name)
#else
#define FMI(result, name) FMU_EXPORT result fmi2##name
#endif
#define UNSUPPORTED(name, ...) \
    FMI(fmi2Status, name)(void *c, __VA_ARGS__) { return unsupported(c, "fmi2" #name); }

static fmi2Status status(bool has_succeeded) { return has_succeeded ? fmi2OK : fmi2Error; }

static fmi2Status unsupported(void *c, const char *call) {
    return status(refuse((Fmu *)c, call, "is not supported"));
}

/* The message is a format. It holds no % or #, since no name does. */
static void report(const Fmu *fmu, const char *message) {
    ((fmi2CallbackLogger)fmu->logger)(fmu->environment, fmu->name, fmi2Error, "logStatusError",
                                      message);
}

FMU_ACCESS(doubles, double)
FMU_ACCESS(ints, int)

FMI(const char *, GetVersion)(void) { return "2.0"; }
FMI(const char *, GetTypesPlatform)(void) { return "default"; }
FMI(fmi2Status, SetDebugLogging)(void *c, int is_on, size_t count, const char *const *categories) {
    return status(c != NULL);
}

FMI(void *, Instantiate)(const char *name, fmi2Type type, const char *token, const char *resources,
        const fmi2CallbackFunctions *callbacks, int is_visible, int is_logging) {
    return instantiate(name, token, type == fmi2CoSimulation ? NULL : "model exchange", report,
                       callbacks ? (void (*)(void))callbacks->logger : NULL,
                       callbacks ? callbacks->componentEnvironment : NULL);
}
FMI(fmi2Status, SetupExperiment)(void *c, int has_tolerance, double tolerance, double start_s,
        int has_stop, double stop_s) {
    if (!is_in_mode((Fmu *)c, INSTANTIATED, "setting up")) return fmi2Error;
    ((Fmu *)c)->run.time_s = start_s;
    return fmi2OK;
}
FMI(fmi2Status, EnterInitializationMode)(void *c) {
    return status(enter_mode((Fmu *)c, INSTANTIATED, INITIALIZING, "initializing"));
}
FMI(fmi2Status, ExitInitializationMode)(void *c) {
    return status(enter_mode((Fmu *)c, INITIALIZING, STEPPING, "ending initialization"));
}
FMI(fmi2Status, Terminate)(void *c) {
    return status(enter_mode((Fmu *)c, STEPPING, TERMINATED, "terminating"));
}
FMI(fmi2Status, Reset)(void *c) { return status(restart((Fmu *)c)); }
FMI(void, FreeInstance)(void *c) { free(c); }

FMI(fmi2Status, DoStep)(void *c, double time_s, double dt_s, int is_final) {
    return status(do_step((Fmu *)c, time_s, dt_s));
}
FMI(fmi2Status, GetRealStatus)(void *c, const fmi2StatusKind kind, double *value) {
    if (kind != fmi2LastSuccessfulTime) return fmi2Discard;
    if (!are_given((Fmu *)c, value, value, 1)) return fmi2Error;
    return status(get_value((Fmu *)c, TIME_REFERENCE, value));
}
FMI(fmi2Status, GetBooleanStatus)(void *c, const fmi2StatusKind kind, int *value) {
    if (kind != fmi2Terminated || !value) return fmi2Discard;
    *value = false;
    return fmi2OK;
}
FMI(fmi2Status, GetStatus)(void *c, const fmi2StatusKind kind, fmi2Status *value) {
    return fmi2Discard;
}
FMI(fmi2Status, GetIntegerStatus)(void *c, const fmi2StatusKind kind, int *value) {
    return fmi2Discard;
}
FMI(fmi2Status, GetStringStatus)(void *c, const fmi2StatusKind kind, const char **value) {
    return fmi2Discard;
}

FMI(fmi2Status, GetReal)(void *c, const unsigned *references, size_t count, double *values) {
    return status(get_doubles((Fmu *)c, references, values, count));
}
FMI(fmi2Status, SetReal)(void *c, const unsigned *references, size_t count, const double *values) {
    return status(set_doubles((Fmu *)c, references, values, count));
}
FMI(fmi2Status, GetInteger)(void *c, const unsigned *references, size_t count, int *values) {
    return status(get_ints((Fmu *)c, references, values, count));
}
FMI(fmi2Status, SetInteger)(void *c, const unsigned *references, size_t count, const int *values) {
    return status(set_ints((Fmu *)c, references, values, count));
}
FMI(fmi2Status, GetBoolean)(void *c, const unsigned *references, size_t count, int *values) {
    return status(get_ints((Fmu *)c, references, values, count));
}
FMI(fmi2Status, SetBoolean)(void *c, const unsigned *references, size_t count, const int *values) {
    return status(set_ints((Fmu *)c, references, values, count));
}
FMI(fmi2Status, GetString)(void *c, const unsigned *references, size_t count, const char **values) {
    return count ? unsupported(c, "a string") : fmi2OK;
}
FMI(fmi2Status, SetString)(void *c, const unsigned *references, size_t count,
        const char *const *values) {
    return count ? unsupported(c, "a string") : fmi2OK;
}

FMI(fmi2Status, GetFMUstate)(void *c, void **state) { return status(get_state((Fmu *)c, state)); }
FMI(fmi2Status, SetFMUstate)(void *c, void *state) { return status(set_state((Fmu *)c, state)); }
FMI(fmi2Status, FreeFMUstate)(void *c, void **state) { return status(free_state(state)); }
FMI(fmi2Status, SerializedFMUstateSize)(void *c, void *state, size_t *size) {
    return status(size_state((Fmu *)c, size));
}
FMI(fmi2Status, SerializeFMUstate)(void *c, void *state, char *saved, size_t size) {
    return status(serialize_state((Fmu *)c, state, saved, size));
}
FMI(fmi2Status, DeSerializeFMUstate)(void *c, const char *saved, size_t size, void **state) {
    return status(deserialize_state((Fmu *)c, saved, size, state));
}

FMI(fmi2Status, CancelStep)(void *c) { return unsupported(c, "fmi2CancelStep"); }
UNSUPPORTED(SetRealInputDerivatives, const unsigned *references, size_t count, const int *orders,
            const double *values)
UNSUPPORTED(GetRealOutputDerivatives, const unsigned *references, size_t count, const int *orders,
            double *values)
UNSUPPORTED(GetDirectionalDerivative, const unsigned *unknowns, size_t unknown_count,
            const unsigned *knowns, size_t known_count, const double *seed, double *values)

#ifdef __cplusplus
}
#endif
