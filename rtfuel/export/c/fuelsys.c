/* Written by rtfuel export: checks a host's arguments, and hands them to the kernels.
 *
 * This is the only file to compile. It includes the others, so that the compiler sees the
 * aircraft's figures as constants.
 */
#include "fuelsys.h"

#include <stdlib.h>

#include "fuelsys_arithmetic.inc"
#include "fuelsys_tables.inc"
#include "fuelsys_kernels.inc"

typedef struct {
    fuelsys_variable about;
    int action, row; /* what the kernels know it by */
    bool is_whole;
} Variable;

#include "fuelsys_variables.inc"

struct fuelsys {
    Memory memory;
    State before; /* to go back to, if part of a call is refused */
};

const fuelsys_about *fuelsys_describe(void) { return &about_this_export; }

const char *fuelsys_status_text(fuelsys_status status) {
    switch (status) {
    case FUELSYS_OK: return "ok";
    case FUELSYS_BAD_ARGUMENT: return "a pointer is null, or a buffer is too small";
    case FUELSYS_UNKNOWN_VARIABLE: return "there is no such variable";
    case FUELSYS_WRONG_KIND: return "this call does not take that kind of variable";
    case FUELSYS_OUT_OF_RANGE: return "a value is out of range";
    case FUELSYS_TOO_MANY_ARMED: return "too many faults are armed";
    case FUELSYS_BAD_SAVED_STATE: return "the saved state is damaged, or from another export";
    }
    return "there is no such status";
}

static bool exists(int variable) { return variable >= 0 && variable < VARIABLE_COUNT; }

const fuelsys_variable *fuelsys_describe_variable(int variable) {
    return exists(variable) ? &variables[variable].about : NULL;
}

int fuelsys_find(const char *name) {
    for (int i = 0; name && i < VARIABLE_COUNT; i++) {
        if (strcmp(name, variables[i].about.name) == 0) return i;
    }
    return -1;
}

int fuelsys_choice(int variable, const char *name) {
    if (!name || !exists(variable) || !variables[variable].about.choices) return -1;
    for (int i = 0; i <= variables[variable].about.high; i++) {
        if (strcmp(name, variables[variable].about.choices[i]) == 0) return i;
    }
    return -1;
}

size_t fuelsys_size(void) { return sizeof(fuelsys); }

fuelsys *fuelsys_create_in(void *memory, size_t size) {
    fuelsys *system = (fuelsys *)memory;
    if (!memory || size < sizeof(fuelsys) || (uintptr_t)memory % sizeof(double)) return NULL;
    memset(system, 0, sizeof *system);
    start_memory(&system->memory);
    fuelsys_reset(system, NULL, NULL, 0);
    return system;
}

fuelsys *fuelsys_create(void) {
    return fuelsys_create_in(malloc(sizeof(fuelsys)), sizeof(fuelsys));
}

void fuelsys_destroy(fuelsys *system) { free(system); }

static bool is_in_range(const Variable *variable, double value) {
    const fuelsys_variable *about = &variable->about;
    if (is_nan(value)) return about->kind == FUELSYS_OPTIONAL_INPUT;
    /* How much a tank takes depends on the state, so the kernel has the last word. */
    if (about->kind == FUELSYS_LOAD) return value >= 0.0 && is_finite(value);
    return value >= about->low && value <= about->high &&
           (!variable->is_whole || value == floor(value));
}

static fuelsys_status check_kind(int variable, fuelsys_kind kind) {
    if (!exists(variable)) return FUELSYS_UNKNOWN_VARIABLE;
    return variables[variable].about.kind == kind ? FUELSYS_OK : FUELSYS_WRONG_KIND;
}

static fuelsys_status check_settings(const fuelsys *system, const int *numbers,
                                     const double *values, size_t count, bool is_reset) {
    if (!system || (count && (!numbers || !values))) return FUELSYS_BAD_ARGUMENT;
    for (size_t i = 0; i < count; i++) {
        if (!exists(numbers[i])) return FUELSYS_UNKNOWN_VARIABLE;
        const Variable *variable = &variables[numbers[i]];
        if (!k_host_may_set(variable->action, is_reset)) return FUELSYS_WRONG_KIND;
        if (!is_in_range(variable, values[i])) return FUELSYS_OUT_OF_RANGE;
    }
    return FUELSYS_OK;
}

static fuelsys_status go_back(fuelsys *system) {
    memcpy(&system->memory.state, &system->before, sizeof(State));
    return FUELSYS_OUT_OF_RANGE;
}

static int64_t option(int action, const int *numbers, const double *values, size_t count) {
    while (count--) {
        if (variables[numbers[count]].action == action) return (int64_t)values[count];
    }
    return 0;
}

fuelsys_status fuelsys_reset(fuelsys *system, const int *numbers, const double *values,
                             size_t count) {
    fuelsys_status status = check_settings(system, numbers, values, count, true);
    if (status != FUELSYS_OK) return status;
    Memory *m = &system->memory;
    memcpy(&system->before, &m->state, sizeof(State));
    bool has_temperature = k_host_begin_reset(m, FUEL_ROW, option(K_SEED, numbers, values, count),
                                              option(K_START, numbers, values, count));
    for (size_t i = 0; i < count; i++) {
        const Variable *variable = &variables[numbers[i]];
        if (!k_host_set_in_reset(m, variable->action, variable->row, values[i])) {
            return go_back(system);
        }
        has_temperature |= k_host_is_temperature(variable->action, variable->row);
    }
    if (!has_temperature) return go_back(system);
    k_host_finish_reset(m);
    return FUELSYS_OK;
}

fuelsys_status fuelsys_set_many(fuelsys *system, const int *numbers, const double *values,
                                size_t count) {
    fuelsys_status status = check_settings(system, numbers, values, count, false);
    if (status != FUELSYS_OK) return status;
    bool has_load = false; /* only a load can still be refused, and the copy is dear */
    for (size_t i = 0; i < count; i++) has_load |= variables[numbers[i]].about.kind == FUELSYS_LOAD;
    if (has_load) memcpy(&system->before, &system->memory.state, sizeof(State));
    for (size_t i = 0; i < count; i++) {
        const Variable *variable = &variables[numbers[i]];
        if (!k_host_set(&system->memory, variable->action, variable->row, values[i])) {
            return has_load ? go_back(system) : FUELSYS_OUT_OF_RANGE;
        }
    }
    return FUELSYS_OK;
}

fuelsys_status fuelsys_set(fuelsys *system, int variable, double value) {
    return fuelsys_set_many(system, &variable, &value, 1);
}

double fuelsys_get(fuelsys *system, int variable) {
    if (!system || !exists(variable)) return NAN;
    return k_host_get(&system->memory, variables[variable].action, variables[variable].row);
}

fuelsys_status fuelsys_get_many(fuelsys *system, const int *numbers, double *values, size_t count) {
    if (!system || (count && (!numbers || !values))) return FUELSYS_BAD_ARGUMENT;
    for (size_t i = 0; i < count; i++) {
        if (!exists(numbers[i])) return FUELSYS_UNKNOWN_VARIABLE;
    }
    for (size_t i = 0; i < count; i++) values[i] = fuelsys_get(system, numbers[i]);
    return FUELSYS_OK;
}

fuelsys_status fuelsys_step(fuelsys *system) {
    if (!system) return FUELSYS_BAD_ARGUMENT;
    k_host_run(&system->memory, 1);
    return FUELSYS_OK;
}

fuelsys_status fuelsys_advance(fuelsys *system, double dt_s) {
    if (!system) return FUELSYS_BAD_ARGUMENT;
    return k_host_advance(&system->memory, dt_s) ? FUELSYS_OK : FUELSYS_OUT_OF_RANGE;
}

/* The kernel takes NAN for what is not given, and refuses what does not go together. */
fuelsys_status fuelsys_arm(fuelsys *system, int fault, double severity, const fuelsys_when *when) {
    if (!system || !when) return FUELSYS_BAD_ARGUMENT;
    fuelsys_status status = check_kind(fault, FUELSYS_FAULT);
    if (status != FUELSYS_OK) return status;
    double above = NAN, below = NAN, at_s = NAN, after_s = when->after_s;
    int watched = -1;
    if (is_nan(when->after_s + when->within_s + when->ramp_s)) return FUELSYS_OUT_OF_RANGE;
    if (when->trigger == FUELSYS_FROM_RESET) {
        at_s = after_s;
        after_s = NAN;
    } else if (when->trigger == FUELSYS_FROM_SIGNAL) {
        if ((status = check_kind(when->variable, FUELSYS_SIGNAL)) != FUELSYS_OK) return status;
        if (variables[when->variable].action != K_SIGNAL) return FUELSYS_WRONG_KIND;
        if (!(when->above < when->below)) return FUELSYS_OUT_OF_RANGE;
        above = is_inf(when->above) ? NAN : when->above;
        below = is_inf(when->below) ? NAN : when->below;
        watched = variables[when->variable].row;
    } else if (when->trigger == FUELSYS_FROM_POSITION) {
        if ((status = check_kind(when->variable, FUELSYS_POSITION)) != FUELSYS_OK) return status;
        if (!is_in_range(&variables[when->variable], when->position)) return FUELSYS_OUT_OF_RANGE;
        above = when->position - 0.5;
        below = when->position + 0.5;
        watched = (int)k_host_signal_of_input(variables[when->variable].row);
    } else if (when->trigger != FUELSYS_FROM_NOW) {
        return FUELSYS_OUT_OF_RANGE;
    }
    if (!k_host_can_arm(&system->memory)) return FUELSYS_TOO_MANY_ARMED;
    return k_arm(&system->memory, variables[fault].row, severity, watched, above, below, at_s,
                 after_s, when->within_s == 0.0 ? NAN : when->within_s, when->ramp_s)
               ? FUELSYS_OK
               : FUELSYS_OUT_OF_RANGE;
}

fuelsys_status fuelsys_clear(fuelsys *system, int fault) {
    if (!system) return FUELSYS_BAD_ARGUMENT;
    if (fault == FUELSYS_ALL_FAULTS) {
        k_clear(&system->memory, 0, MODEL_FAULTS_ROWS);
        return FUELSYS_OK;
    }
    fuelsys_status status = check_kind(fault, FUELSYS_FAULT);
    if (status != FUELSYS_OK) return status;
    k_clear(&system->memory, variables[fault].row, variables[fault].row + 1);
    return FUELSYS_OK;
}

/* Stands before saved bytes, so that only those that this export wrote are read. */
typedef struct {
    char stamp[16];
    uint64_t checksum;
} Seal;

static Seal seal_of(const void *data, size_t size) {
    Seal seal;
    memcpy(seal.stamp, about_this_export.stamp, sizeof seal.stamp);
    seal.checksum = size;
    for (size_t i = 0; i + sizeof(uint64_t) <= size; i += sizeof(uint64_t)) {
        uint64_t word;
        memcpy(&word, (const char *)data + i, sizeof word);
        seal.checksum = (seal.checksum ^ word) * UINT64_C(0x9E3779B97F4A7C15);
        seal.checksum ^= seal.checksum >> 32;
    }
    return seal;
}

static fuelsys_status write_sealed(void *saved, size_t room, const void *data, size_t size) {
    if (!saved || !data || room < sizeof(Seal) + size) return FUELSYS_BAD_ARGUMENT;
    Seal seal = seal_of(data, size);
    memcpy(saved, &seal, sizeof seal);
    memcpy((char *)saved + sizeof seal, data, size);
    return FUELSYS_OK;
}

static fuelsys_status check_sealed(const void *saved, size_t room, size_t size) {
    if (!saved) return FUELSYS_BAD_ARGUMENT;
    if (room < sizeof(Seal) + size) return FUELSYS_BAD_SAVED_STATE;
    Seal seal = seal_of((const char *)saved + sizeof(Seal), size);
    return memcmp(saved, &seal, sizeof seal) == 0 ? FUELSYS_OK : FUELSYS_BAD_SAVED_STATE;
}

size_t fuelsys_saved_size(void) { return sizeof(Seal) + sizeof(Memory); }

fuelsys_status fuelsys_save(const fuelsys *system, void *saved, size_t size) {
    return write_sealed(saved, size, system ? &system->memory : NULL, sizeof(Memory));
}

fuelsys_status fuelsys_restore(fuelsys *system, const void *saved, size_t size) {
    if (!system) return FUELSYS_BAD_ARGUMENT;
    fuelsys_status status = check_sealed(saved, size, sizeof(Memory));
    if (status != FUELSYS_OK) return status;
    memcpy(&system->memory, (const char *)saved + sizeof(Seal), sizeof(Memory));
    return FUELSYS_OK;
}
