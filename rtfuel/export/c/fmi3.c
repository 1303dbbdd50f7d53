/* Written by rtfuel export: the functions of FMI 3 for co-simulation.
 *
 * The standard's header is not needed. To link several FMUs into one program, define
 * FMI3_FUNCTION_PREFIX for each.
 */
#include "fuelsys_fmu.inc"

#ifdef __cplusplus
extern "C" {
#endif

#ifndef fmi3Functions_h
typedef enum { fmi3OK, fmi3Warning, fmi3Discard, fmi3Error } fmi3Status;
typedef int fmi3DependencyKind, fmi3IntervalQualifier;
typedef void (*fmi3LogMessageCallback)(void *, fmi3Status, const char *, const char *);
typedef void (*fmi3ClockUpdateCallback)(void), (*fmi3IntermediateUpdateCallback)(void);
typedef void (*fmi3LockPreemptionCallback)(void), (*fmi3UnlockPreemptionCallback)(void);
#endif

#ifdef FMI3_FUNCTION_PREFIX
#define FMI(result, name) FMU_EXPORT result FMU_JOIN(FMI3_FUNCTION_PREFIX, fmi3##name)
#else
#define FMI(result, name) FMU_EXPORT result fmi3##name
#endif
#define UNSUPPORTED(name, ...) \
    FMI(fmi3Status, name)(void *c, __VA_ARGS__) { return unsupported(c, "fmi3" #name); }

static fmi3Status status(bool has_succeeded) { return has_succeeded ? fmi3OK : fmi3Error; }

static fmi3Status unsupported(void *c, const char *call) {
    return status(refuse((Fmu *)c, call, "is not supported"));
}

static void report(const Fmu *fmu, const char *message) {
    ((fmi3LogMessageCallback)fmu->logger)(fmu->environment, fmi3Error, "logStatusError", message);
}

/* No variable is an array, so there is one value for each reference. */
#define TYPE_IN_USE(name, type)                                                                    \
    FMU_ACCESS(name, type)                                                                         \
    FMI(fmi3Status, Get##name)(void *c, const unsigned *references, size_t count, type *values,    \
                               size_t value_count) {                                               \
        if (value_count != count) return unsupported(c, "an array");                               \
        return status(get_##name((Fmu *)c, references, values, count));                            \
    }                                                                                              \
    FMI(fmi3Status, Set##name)(void *c, const unsigned *references, size_t count,                  \
                               const type *values, size_t value_count) {                           \
        if (value_count != count) return unsupported(c, "an array");                               \
        return status(set_##name((Fmu *)c, references, values, count));                            \
    }
#define UNUSED_TYPE(name, type)                                                                    \
    UNSUPPORTED(Get##name, const unsigned *references, size_t count, type *values, size_t n)       \
    UNSUPPORTED(Set##name, const unsigned *references, size_t count, type const *values, size_t n)

FMI(const char *, GetVersion)(void) { return "3.0"; }
FMI(fmi3Status, SetDebugLogging)(void *c, bool is_on, size_t count, const char *const *categories) {
    return status(c != NULL);
}

FMI(void *, InstantiateCoSimulation)(const char *name, const char *token, const char *resources,
        bool is_visible, bool is_logging, bool uses_events, bool may_return_early,
        const unsigned *intermediate, size_t intermediate_count, void *environment,
        fmi3LogMessageCallback logger, fmi3IntermediateUpdateCallback update) {
    return instantiate(name, token, uses_events ? "event mode" : NULL, report,
                       (void (*)(void))logger, environment);
}
FMI(void *, InstantiateModelExchange)(const char *name, const char *token, const char *resources,
        bool is_visible, bool is_logging, void *environment, fmi3LogMessageCallback logger) {
    return instantiate(name, token, "model exchange", report, (void (*)(void))logger, environment);
}
FMI(void *, InstantiateScheduledExecution)(const char *name, const char *token,
        const char *resources, bool is_visible, bool is_logging, void *environment,
        fmi3LogMessageCallback logger, fmi3ClockUpdateCallback update,
        fmi3LockPreemptionCallback lock, fmi3UnlockPreemptionCallback unlock) {
    return instantiate(name, token, "scheduled execution", report, (void (*)(void))logger,
                       environment);
}
FMI(fmi3Status, EnterInitializationMode)(void *c, bool has_tolerance, double tolerance,
        double start_s, bool has_stop, double stop_s) {
    if (!enter_mode((Fmu *)c, INSTANTIATED, INITIALIZING, "initializing")) return fmi3Error;
    ((Fmu *)c)->run.time_s = start_s;
    return fmi3OK;
}
FMI(fmi3Status, ExitInitializationMode)(void *c) {
    return status(enter_mode((Fmu *)c, INITIALIZING, STEPPING, "ending initialization"));
}
FMI(fmi3Status, Terminate)(void *c) {
    return status(enter_mode((Fmu *)c, STEPPING, TERMINATED, "terminating"));
}
FMI(fmi3Status, Reset)(void *c) { return status(restart((Fmu *)c)); }
FMI(void, FreeInstance)(void *c) { free(c); }

FMI(fmi3Status, DoStep)(void *c, double time_s, double dt_s, bool is_final, bool *has_event,
        bool *must_terminate, bool *is_early, double *reached_s) {
    bool has_stepped = do_step((Fmu *)c, time_s, dt_s);
    if (has_event) *has_event = false;
    if (must_terminate) *must_terminate = false;
    if (is_early) *is_early = false;
    if (reached_s && c) *reached_s = ((Fmu *)c)->run.time_s;
    return status(has_stepped);
}

TYPE_IN_USE(Float64, double)
TYPE_IN_USE(Int32, int32_t)
TYPE_IN_USE(Int64, int64_t)
TYPE_IN_USE(Boolean, bool)
UNUSED_TYPE(Float32, float)
UNUSED_TYPE(Int8, int8_t)
UNUSED_TYPE(UInt8, uint8_t)
UNUSED_TYPE(Int16, int16_t)
UNUSED_TYPE(UInt16, uint16_t)
UNUSED_TYPE(UInt32, uint32_t)
UNUSED_TYPE(UInt64, uint64_t)
UNUSED_TYPE(String, const char *)

FMI(fmi3Status, GetFMUState)(void *c, void **state) { return status(get_state((Fmu *)c, state)); }
FMI(fmi3Status, SetFMUState)(void *c, void *state) { return status(set_state((Fmu *)c, state)); }
FMI(fmi3Status, FreeFMUState)(void *c, void **state) { return status(free_state(state)); }
FMI(fmi3Status, SerializedFMUStateSize)(void *c, void *state, size_t *size) {
    return status(size_state((Fmu *)c, size));
}
FMI(fmi3Status, SerializeFMUState)(void *c, void *state, uint8_t *saved, size_t size) {
    return status(serialize_state((Fmu *)c, state, saved, size));
}
FMI(fmi3Status, DeserializeFMUState)(void *c, const uint8_t *saved, size_t size, void **state) {
    return status(deserialize_state((Fmu *)c, saved, size, state));
}

/* The standard asks that every function exists, also those of what an FMU does not offer. */
FMI(fmi3Status, EnterEventMode)(void *c) { return unsupported(c, "fmi3EnterEventMode"); }
FMI(fmi3Status, EnterStepMode)(void *c) { return unsupported(c, "fmi3EnterStepMode"); }
FMI(fmi3Status, EnterContinuousTimeMode)(void *c) {
    return unsupported(c, "fmi3EnterContinuousTimeMode");
}
FMI(fmi3Status, EnterConfigurationMode)(void *c) {
    return unsupported(c, "fmi3EnterConfigurationMode");
}
FMI(fmi3Status, ExitConfigurationMode)(void *c) {
    return unsupported(c, "fmi3ExitConfigurationMode");
}
FMI(fmi3Status, EvaluateDiscreteStates)(void *c) {
    return unsupported(c, "fmi3EvaluateDiscreteStates");
}
UNSUPPORTED(GetBinary, const unsigned *references, size_t count, size_t *sizes,
            const uint8_t **values, size_t n)
UNSUPPORTED(SetBinary, const unsigned *references, size_t count, const size_t *sizes,
            const uint8_t *const *values, size_t n)
UNSUPPORTED(GetClock, const unsigned *references, size_t count, bool *values)
UNSUPPORTED(SetClock, const unsigned *references, size_t count, const bool *values)
UNSUPPORTED(GetNumberOfVariableDependencies, unsigned reference, size_t *count)
UNSUPPORTED(GetVariableDependencies, unsigned dependent, size_t *elements, unsigned *independents,
            size_t *their_elements, fmi3DependencyKind *kinds, size_t count)
UNSUPPORTED(GetDirectionalDerivative, const unsigned *unknowns, size_t unknown_count,
            const unsigned *knowns, size_t known_count, const double *seed, size_t seed_count,
            double *values, size_t n)
UNSUPPORTED(GetAdjointDerivative, const unsigned *unknowns, size_t unknown_count,
            const unsigned *knowns, size_t known_count, const double *seed, size_t seed_count,
            double *values, size_t n)
UNSUPPORTED(GetOutputDerivatives, const unsigned *references, size_t count, const int32_t *orders,
            double *values, size_t n)
UNSUPPORTED(GetIntervalDecimal, const unsigned *references, size_t count, double *values,
            fmi3IntervalQualifier *qualifiers)
UNSUPPORTED(GetIntervalFraction, const unsigned *references, size_t count, uint64_t *counters,
            uint64_t *resolutions, fmi3IntervalQualifier *qualifiers)
UNSUPPORTED(GetShiftDecimal, const unsigned *references, size_t count, double *values)
UNSUPPORTED(GetShiftFraction, const unsigned *references, size_t count, uint64_t *counters,
            uint64_t *resolutions)
UNSUPPORTED(SetIntervalDecimal, const unsigned *references, size_t count, const double *values)
UNSUPPORTED(SetIntervalFraction, const unsigned *references, size_t count, const uint64_t *counters,
            const uint64_t *resolutions)
UNSUPPORTED(SetShiftDecimal, const unsigned *references, size_t count, const double *values)
UNSUPPORTED(SetShiftFraction, const unsigned *references, size_t count, const uint64_t *counters,
            const uint64_t *resolutions)
UNSUPPORTED(UpdateDiscreteStates, bool *needs_update, bool *must_terminate, bool *has_new_nominals,
            bool *has_new_values, bool *has_next_event, double *next_event_s)
UNSUPPORTED(CompletedIntegratorStep, bool is_final, bool *has_event, bool *must_terminate)
UNSUPPORTED(SetTime, double time_s)
UNSUPPORTED(SetContinuousStates, const double *values, size_t count)
UNSUPPORTED(GetContinuousStates, double *values, size_t count)
UNSUPPORTED(GetContinuousStateDerivatives, double *values, size_t count)
UNSUPPORTED(GetNominalsOfContinuousStates, double *values, size_t count)
UNSUPPORTED(GetEventIndicators, double *values, size_t count)
UNSUPPORTED(GetNumberOfEventIndicators, size_t *count)
UNSUPPORTED(GetNumberOfContinuousStates, size_t *count)
UNSUPPORTED(ActivateModelPartition, unsigned clock, double time_s)

#ifdef __cplusplus
}
#endif
