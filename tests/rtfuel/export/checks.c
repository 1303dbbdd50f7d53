/* Every refusal of the twin's export: the right status, and not a byte of the state changed. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fuelsys.h"

static fuelsys *twin;
static char *before, *after;
static int failures;

#define CHECK(claim) ((claim) ? 0 : (failures++, fprintf(stderr, "line %d\n", __LINE__)))
#define REFUSED(status, call)                                                                      \
    do {                                                                                           \
        fuelsys_save(twin, before, size);                                                          \
        CHECK((call) == FUELSYS_##status);                                                         \
        fuelsys_save(twin, after, size);                                                           \
        CHECK(memcmp(before, after, size) == 0);                                                   \
    } while (0)

int main(void) {
    size_t size = fuelsys_saved_size();
    char *saved = (char *)malloc(size);
    before = (char *)malloc(size);
    after = (char *)malloc(size);
    twin = fuelsys_create();
    int nz = fuelsys_find("nz"), time_s = fuelsys_find("time_s"), seed = fuelsys_find("seed");
    int pump = fuelsys_find("positions.pump_left"), fault = fuelsys_find("faults.pump_left.failed");
    int tank = fuelsys_find("tanks_m3.wing_left"), heat = fuelsys_find("fuel_temperature_k");
    int bleed = fuelsys_find("bleed_pressure_pa.engine_left");
    int count = fuelsys_describe()->variable_count;
    CHECK(fuelsys_advance(twin, 1.0) == FUELSYS_OK && fuelsys_get(twin, time_s) == 1.0);

    CHECK(fuelsys_find("nx ") == -1 && fuelsys_find(NULL) == -1);
    CHECK(fuelsys_choice(pump, "off") == 1 && fuelsys_choice(pump, "of") == -1);
    CHECK(fuelsys_choice(nz, "off") == -1 && fuelsys_choice(-1, "off") == -1);
    CHECK(fuelsys_describe_variable(count - 1) && !fuelsys_describe_variable(count));
    CHECK(isnan(fuelsys_get(twin, -1)) && isnan(fuelsys_get(NULL, nz)));
    CHECK(isnan(fuelsys_get(twin, bleed)) && fuelsys_get(twin, nz) == 1.0);

    REFUSED(UNKNOWN_VARIABLE, fuelsys_set(twin, -1, 0.0));
    REFUSED(UNKNOWN_VARIABLE, fuelsys_set(twin, count, 0.0));
    REFUSED(WRONG_KIND, fuelsys_set(twin, time_s, 0.0));
    REFUSED(WRONG_KIND, fuelsys_set(twin, seed, 1.0));
    REFUSED(OUT_OF_RANGE, fuelsys_set(twin, pump, 0.5));
    REFUSED(OUT_OF_RANGE, fuelsys_set(twin, pump, fuelsys_choice(pump, "of")));
    REFUSED(OUT_OF_RANGE, fuelsys_set(twin, heat, 600.0));
    for (int i = 0; i < count; i++) {
        const fuelsys_variable *about = fuelsys_describe_variable(i);
        double odd[] = {INFINITY, -INFINITY, 1e300, about->low - 1.0, about->high + 1.0, NAN};
        if (about->kind == FUELSYS_SIGNAL || about->kind == FUELSYS_RESET_OPTION) continue;
        for (int j = 0; j < 6 - (about->kind == FUELSYS_OPTIONAL_INPUT); j++) {
            CHECK(fuelsys_set(twin, i, odd[j]) == FUELSYS_OUT_OF_RANGE);
        }
    }

    int several[] = {nz, fault, tank}, at_reset[] = {nz, seed, tank};
    double overfull[] = {-1.0, 1.0, 50.0}, too_severe[] = {-1.0, 2.0, 0.1}, read[3];
    REFUSED(OUT_OF_RANGE, fuelsys_set_many(twin, several, overfull, 3));
    REFUSED(OUT_OF_RANGE, fuelsys_set_many(twin, several, too_severe, 3));
    REFUSED(OUT_OF_RANGE, fuelsys_reset(twin, at_reset, overfull, 3));
    REFUSED(WRONG_KIND, fuelsys_reset(twin, several, overfull, 2));
    REFUSED(BAD_ARGUMENT, fuelsys_set_many(twin, NULL, overfull, 1));
    REFUSED(BAD_ARGUMENT, fuelsys_get_many(twin, several, NULL, 1));
    several[2] = -1;
    REFUSED(UNKNOWN_VARIABLE, fuelsys_get_many(twin, several, read, 3));
    REFUSED(OUT_OF_RANGE, fuelsys_advance(twin, -0.1));
    REFUSED(OUT_OF_RANGE, fuelsys_advance(twin, 61.0));
    REFUSED(OUT_OF_RANGE, fuelsys_advance(twin, NAN));
    CHECK(fuelsys_step(NULL) && fuelsys_advance(NULL, 0.0) && fuelsys_reset(NULL, NULL, NULL, 0));
    CHECK(fuelsys_clear(NULL, fault) && fuelsys_save(NULL, saved, size));

    fuelsys_when when;
    memset(&when, 0, sizeof when);
    REFUSED(BAD_ARGUMENT, fuelsys_arm(twin, fault, 1.0, NULL));
    REFUSED(WRONG_KIND, fuelsys_arm(twin, nz, 1.0, &when));
    REFUSED(OUT_OF_RANGE, fuelsys_arm(twin, fault, NAN, &when));
    REFUSED(UNKNOWN_VARIABLE, fuelsys_clear(twin, -1));
    when.ramp_s = NAN;
    REFUSED(OUT_OF_RANGE, fuelsys_arm(twin, fault, 1.0, &when));
    when.ramp_s = -1.0;
    REFUSED(OUT_OF_RANGE, fuelsys_arm(twin, fault, 1.0, &when));
    when.ramp_s = 0.0;
    when.trigger = FUELSYS_FROM_SIGNAL;
    when.variable = time_s; /* and no value lies between 0 and 0 */
    REFUSED(OUT_OF_RANGE, fuelsys_arm(twin, fault, 1.0, &when));
    when.trigger = FUELSYS_FROM_POSITION;
    REFUSED(WRONG_KIND, fuelsys_arm(twin, fault, 1.0, &when));
    when.variable = pump;
    when.position = 2;
    REFUSED(OUT_OF_RANGE, fuelsys_arm(twin, fault, 1.0, &when));
    when.position = 1;
    for (int i = 0; i < 250; i++) CHECK(fuelsys_arm(twin, fault, 1.0, &when) == FUELSYS_OK);
    REFUSED(TOO_MANY_ARMED, fuelsys_arm(twin, fault, 1.0, &when));

    REFUSED(BAD_ARGUMENT, fuelsys_save(twin, saved, size - 1));
    CHECK(fuelsys_save(twin, saved, size) == FUELSYS_OK && fuelsys_step(twin) == FUELSYS_OK);
    REFUSED(BAD_SAVED_STATE, fuelsys_restore(twin, saved, size - 1));
    for (size_t at = 0; at < size; at += size / 7 - 1) {
        saved[at] ^= 4;
        REFUSED(BAD_SAVED_STATE, fuelsys_restore(twin, saved, size));
        saved[at] ^= 4;
    }

    /* An instance in the host's memory shares nothing with another. */
    char *room = (char *)malloc(fuelsys_size() + 1);
    CHECK(!fuelsys_create_in(room, fuelsys_size() - 1) && !fuelsys_create_in(NULL, 1 << 30));
    CHECK(!fuelsys_create_in(room + 1, fuelsys_size()));
    fuelsys *other = fuelsys_create_in(room, fuelsys_size());
    REFUSED(OK, fuelsys_advance(other, 5.0));
    CHECK(fuelsys_restore(other, saved, size) == FUELSYS_OK && fuelsys_get(other, time_s) == 1.0);

    fuelsys_destroy(twin);
    fuelsys_destroy(NULL);
    free(room), free(saved), free(before), free(after);
    return failures != 0;
}
