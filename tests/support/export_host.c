/* Plays a script of export_flight.py on an export, and writes the values that it watches. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fuelsys.h"

#define MOST 4096

static FILE *script;
static char word[1024];

static const char *next_word(void) { return fscanf(script, "%1023s", word) == 1 ? word : "end"; }

/* A number is its 64 bits, so that no library's parser is tested. */
static double next_number(void) {
    unsigned long long bits = strtoull(next_word(), NULL, 16);
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static int next_variable(void) { return fuelsys_find(next_word()); }

static size_t next_settings(int *variables, double *values) {
    size_t count = (size_t)next_number();
    for (size_t i = 0; i < count; i++) {
        variables[i] = next_variable();
        const fuelsys_variable *about = fuelsys_describe_variable(variables[i]);
        values[i] = about && about->choices ? fuelsys_choice(variables[i], next_word()) : next_number();
    }
    return count;
}

static fuelsys_status arm(fuelsys *system) {
    fuelsys_when when;
    int fault = next_variable();
    double severity = next_number();
    when.trigger = (fuelsys_trigger)(int)next_number();
    when.variable = next_variable();
    when.position = fuelsys_choice(when.variable, next_word());
    when.above = next_number();
    when.below = next_number();
    when.after_s = next_number();
    when.within_s = next_number();
    when.ramp_s = next_number();
    return fuelsys_arm(system, fault, severity, &when);
}

int main(int count, char **arguments) {
    static int watched[MOST], variables[MOST];
    static double values[MOST];
    if (count != 3) return 2;
    script = fopen(arguments[1], "rb");
    FILE *out = fopen(arguments[2], "wb");
    fuelsys *system = fuelsys_create();
    void *saved = malloc(fuelsys_saved_size());
    size_t watched_count = 0, n;
    for (int line = 1; strcmp(next_word(), "end") != 0; line++) {
        fuelsys_status status = FUELSYS_OK;
        if (!strcmp(word, "watch")) {
            watched[watched_count++] = next_variable();
        } else if (!strcmp(word, "show")) {
            status = fuelsys_get_many(system, watched, values, watched_count);
            fwrite(values, sizeof(double), watched_count, out);
        } else if (!strcmp(word, "reset")) {
            n = next_settings(variables, values);
            status = fuelsys_reset(system, variables, values, n);
        } else if (!strcmp(word, "set")) {
            n = next_settings(variables, values);
            status = fuelsys_set_many(system, variables, values, n);
        } else if (!strcmp(word, "step")) {
            status = fuelsys_step(system);
        } else if (!strcmp(word, "advance")) {
            status = fuelsys_advance(system, next_number());
        } else if (!strcmp(word, "arm")) {
            status = arm(system);
        } else if (!strcmp(word, "clear")) {
            status = fuelsys_clear(system, next_variable());
        } else if (!strcmp(word, "repair")) {
            status = fuelsys_clear(system, FUELSYS_ALL_FAULTS);
        } else if (!strcmp(word, "save")) {
            status = fuelsys_save(system, saved, fuelsys_saved_size());
        } else if (!strcmp(word, "restore")) { /* in a new instance */
            fuelsys_destroy(system);
            system = fuelsys_create();
            status = fuelsys_restore(system, saved, fuelsys_saved_size());
        } else {
            status = FUELSYS_BAD_ARGUMENT;
        }
        if (status != FUELSYS_OK) {
            fprintf(stderr, "line %d: %s\n", line, fuelsys_status_text(status));
            return 1;
        }
    }
    fuelsys_destroy(system);
    free(saved);
    return fclose(script) || fclose(out);
}
