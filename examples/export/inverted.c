/* Rolls the twin on its back, and flies until its accumulators are empty. */
#include <stdio.h>

#include "fuelsys.h"

int main(void) {
    fuelsys *fuel = fuelsys_create();
    int nz = fuelsys_find("nz");
    int time_s = fuelsys_find("time_s");
    int inlet_pa = fuelsys_find("engines.engine_left.inlet_pressure_pa");
    int starved = fuelsys_find("engines.engine_left.starved");
    int power[] = {fuelsys_find("power.engine_left"), fuelsys_find("power.engine_right")};
    double cruise[] = {0.7, 0.7};

    fuelsys_status status = fuelsys_reset(fuel, power, cruise, 2);
    for (int frame = 0; status == FUELSYS_OK && frame < 300 * 60; frame++) {
        status = fuelsys_set(fuel, nz, frame < 5 * 60 ? 1.0 : -1.0);
        if (status == FUELSYS_OK) status = fuelsys_advance(fuel, 1.0 / 60.0);
        if (frame % (20 * 60) == 0) {
            printf("%3.0f s: %.0f Pa\n", fuelsys_get(fuel, time_s), fuelsys_get(fuel, inlet_pa));
        }
        if (fuelsys_get(fuel, starved) == 1.0) {
            printf("starved at %.1f s\n", fuelsys_get(fuel, time_s));
            break;
        }
    }
    if (status != FUELSYS_OK) fprintf(stderr, "%s\n", fuelsys_status_text(status));
    fuelsys_destroy(fuel);
    return status != FUELSYS_OK;
}
