/* The loops of test_export.py, so that no step of either side is called from Python. */
#define _POSIX_C_SOURCE 200112L
#include <time.h>

#include "fuelsys.h"

typedef int (*SetOption)(void *project, int option, double value);
typedef int (*Run)(void *project, long *time_s);

int run_epanet(void *project, SetOption set_option, int option, Run solve, Run advance,
               const double *factors, int count) {
    int errors = 0;
    long time_s;
    for (int i = 0; i < count; i++) {
        errors |= set_option(project, option, factors[i]);
        if (solve) errors |= solve(project, &time_s) | advance(project, &time_s);
    }
    return errors;
}

int run_export(fuelsys *system, int input, const double *values, int count) {
    int errors = 0;
    for (int i = 0; i < count; i++) {
        errors |= (int)fuelsys_set(system, input, values[i]);
        errors |= (int)fuelsys_step(system);
    }
    return errors;
}

int only_set(fuelsys *system, int input, const double *values, int count) {
    int errors = 0;
    for (int i = 0; i < count; i++) errors |= (int)fuelsys_set(system, input, values[i]);
    return errors;
}

static double now_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Each step on its own, after a sleep if `pause_ns` is not 0. */
int time_export(fuelsys *system, int input, const double *values, int count, int pause_ns,
                double *times_s) {
    int errors = 0;
    for (int i = 0; i < count; i++) {
        struct timespec pause = {0, pause_ns};
        if (pause_ns) nanosleep(&pause, NULL);
        double start_s = now_s();
        errors |= run_export(system, input, values + i, 1);
        times_s[i] = now_s() - start_s;
    }
    return errors;
}
