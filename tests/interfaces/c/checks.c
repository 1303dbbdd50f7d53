/* Calls the whole C client. `checks PART CONTROL [PUBLISH [SERVER_KEY SECRET_KEY]]` */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rtfuel.h"

static rtfuel_client *client;
static rtfuel_state state;

#define CHECK(condition)                                                                      \
    do {                                                                                      \
        if (!(condition)) {                                                                   \
            fprintf(stderr, "line %d: %s: %s\n", __LINE__, #condition, rtfuel_error(client)); \
            exit(1);                                                                          \
        }                                                                                     \
    } while (0)

static void lockstep(void) {
    rtfuel_named_value load = {"wing_left", 100.0}, demand = {"engine_left", 0.05};
    rtfuel_inputs inputs = rtfuel_level_flight();
    inputs.fuel_flow_kg_s = &demand;
    inputs.fuel_flow_count = 1;
    CHECK(rtfuel_reset(client) == RTFUEL_OK);
    CHECK(rtfuel_freeze(client, "fuel", true) == RTFUEL_OK);
    CHECK(rtfuel_load(client, &load, 1) == RTFUEL_OK);
    CHECK(rtfuel_set_inputs(client, &inputs) == RTFUEL_OK);
    CHECK(rtfuel_step(client, 1.0, NULL, &state) == RTFUEL_OK);
    CHECK(state.time_s == 1.0 && state.frame == 1 && state.converged);
    CHECK(rtfuel_find_tank(&state, "wing_left")->mass_kg == 100.0);
    CHECK(rtfuel_find_engine(&state, "engine_left")->demand_kg_s == 0.05);
    CHECK(isinf(rtfuel_find_accumulator(&state, "avi_left")->time_to_empty_s));
    CHECK(rtfuel_find_tank(&state, "centre") == NULL);

    CHECK(rtfuel_freeze(client, "fuel", false) == RTFUEL_OK);
    CHECK(rtfuel_fail(client, "pump_left", "failed") == RTFUEL_OK);
    CHECK(rtfuel_set(client, "selector_right", "closed") == RTFUEL_OK);
    CHECK(rtfuel_step(client, 20.0, &inputs, &state) == RTFUEL_OK);
    CHECK(rtfuel_find_accumulator(&state, "avi_left")->time_to_empty_s < 200.0);
    CHECK(rtfuel_find_engine(&state, "engine_right")->starved && state.warning_count > 0);
    CHECK(rtfuel_clear(client, NULL, NULL) == RTFUEL_OK);
    CHECK(rtfuel_step(client, 5.0, &inputs, &state) == RTFUEL_OK);
    CHECK(!rtfuel_find_accumulator(&state, "avi_left")->feeding);

    CHECK(rtfuel_set(client, "pump_lft", "off") == RTFUEL_REFUSED);
    CHECK(strcmp(rtfuel_error_code(client), "unknown_name") == 0);
    CHECK(strstr(rtfuel_error(client), "pump_left"));
    CHECK(rtfuel_set(client, NULL, NULL) == RTFUEL_REFUSED);
    inputs.nz = NAN;
    CHECK(rtfuel_step(client, 1.0, &inputs, &state) == RTFUEL_REFUSED && state.time_s == 26.0);
}

static void real_time(void) {
    rtfuel_named_value demand = {"engine_left", 0.03};
    rtfuel_inputs inputs = rtfuel_level_flight();
    inputs.fuel_flow_kg_s = &demand;
    inputs.fuel_flow_count = 1;
    /* Each request paces the loop, which the calls under test do not. */
    do {
        CHECK(rtfuel_get_state(client, NULL) == RTFUEL_OK);
        CHECK(rtfuel_post_inputs(client, &inputs) != RTFUEL_REFUSED);
    } while (rtfuel_latest_state(client, &state) != RTFUEL_OK ||
             rtfuel_find_engine(&state, "engine_left")->demand_kg_s != 0.03);
    demand.name = "engine_3";
    while (rtfuel_post_inputs(client, &inputs) != RTFUEL_REFUSED)
        CHECK(rtfuel_get_state(client, NULL) == RTFUEL_OK);
    CHECK(strstr(rtfuel_error(client), "engine_3"));
}

#define COUNT(array) (sizeof(array) / sizeof *(array))

static void frames(void) {
    rtfuel_named_input inputs[] = {{"power", "engine_left", 0.25, NULL},
                                   {"nz", NULL, 2.0, NULL},
                                   {"bleed_pressure_pa", "engine_left", 1234.0, NULL},
                                   {"positions", "bus_right", 0.0, "off"},
                                   {"power", "engine_right", 0.75, NULL}};
    const char *signals[] = {"engines.engine_right.power", "engines.engine_left.power", "time_s",
                             "inputs.nz", "engines.engine_left.bleed_pressure_pa",
                             "pumps.pump_left.powered", "pumps.pump_right.powered"};
    double values[COUNT(signals)];
    rtfuel_frame frame = {inputs, COUNT(inputs), signals, values, COUNT(signals)};
    rtfuel_server_status status;
    CHECK(rtfuel_epoch(client) == 0);
    CHECK(rtfuel_step_frame(client, 1.0, &frame) == RTFUEL_OK);
    CHECK(values[0] == 0.75 && values[1] == 0.25 && values[2] == 1.0 && values[3] == 2.0);
    CHECK(values[4] == 1234.0 && values[5] == 1.0 && values[6] == 0.0);
    inputs[2].text = RTFUEL_RELEASE;
    CHECK(rtfuel_step_frame(client, 1.0, &frame) == RTFUEL_OK && values[4] > 1e5);
    inputs[1].value = 3.0;
    CHECK(rtfuel_exchange_frame(client, &frame) == RTFUEL_OK);
    CHECK(values[2] == 2.0 && values[3] == 3.0);

    uint64_t epoch = rtfuel_epoch(client);
    CHECK(epoch != 0 && rtfuel_get_state(client, &state) == RTFUEL_OK);
    CHECK(rtfuel_epoch(client) == epoch);
    inputs[1].value = 0.5;
    CHECK(rtfuel_reset_to(client, NULL, inputs, COUNT(inputs)) == RTFUEL_OK);
    frame.input_count = 0;
    CHECK(rtfuel_exchange_frame(client, &frame) == RTFUEL_OK && rtfuel_epoch(client) != epoch);
    CHECK(values[2] == 0.0 && values[3] == 0.5 && values[6] == 0.0);
    CHECK(rtfuel_get_status(client, &status) == RTFUEL_OK && strcmp(status.origin, "reset") == 0);
    CHECK(strcmp(status.recording, "off") == 0 && !status.host_conflict);

    signals[0] = "engines.engine_3.power";
    CHECK(rtfuel_step_frame(client, 1.0, &frame) == RTFUEL_REFUSED && values[2] == 0.0);
    signals[0] = NULL;
    CHECK(rtfuel_step_frame(client, 1.0, &frame) == RTFUEL_FAILED);
    CHECK(rtfuel_post_frame(client, NULL) == RTFUEL_FAILED);
    CHECK(rtfuel_reset_to(client, NULL, NULL, 1) == RTFUEL_FAILED);
    CHECK(rtfuel_load_total(client, NAN) == RTFUEL_REFUSED);
}

static void declared(void) {
    const rtfuel_named_input bug = {"bug_kg", NULL, 40.0, NULL};
    const char *signals[] = {"inputs.bug_kg", "buses.bus_left.powered"};
    double values[COUNT(signals)];
    rtfuel_frame frame = {&bug, 0, signals, values, COUNT(signals)};
    CHECK(rtfuel_reset_to(client, "flying", NULL, 0) == RTFUEL_REFUSED);
    CHECK(rtfuel_reset_to(client, "parked", NULL, 0) == RTFUEL_OK);
    CHECK(rtfuel_exchange_frame(client, &frame) == RTFUEL_OK);
    CHECK(values[0] == 30.0 && values[1] == 0.0);
    frame.input_count = 1;
    CHECK(rtfuel_step_frame(client, 1.0, &frame) == RTFUEL_OK && values[0] == 40.0);
    CHECK(rtfuel_load_total(client, 200.0) == RTFUEL_OK);
    CHECK(rtfuel_get_state(client, &state) == RTFUEL_OK && state.added_kg < -100.0);
}

static void two_hosts(const rtfuel_options *options) {
    rtfuel_client *second = rtfuel_open(options, NULL);
    rtfuel_server_status status;
    CHECK(rtfuel_claim_host(client, "sim") == RTFUEL_OK);
    CHECK(rtfuel_claim_host(second, "sim") == RTFUEL_REFUSED);
    CHECK(rtfuel_reset(second) == RTFUEL_REFUSED);
    CHECK(strcmp(rtfuel_error_code(second), "host_taken") == 0);
    CHECK(rtfuel_release_host(client) == RTFUEL_OK);
    CHECK(rtfuel_get_status(client, &status) == RTFUEL_OK && strcmp(status.host, "left") == 0);
    CHECK(rtfuel_reset(second) == RTFUEL_OK);
    rtfuel_close(second);
}

/* The second frame must never be given the values that the first asked for. */
static void posted_frames(void) {
    rtfuel_named_input inputs[] = {{"nz", NULL, 2.0, NULL}, {"nx", NULL, 0.25, NULL}};
    const char *signals[] = {"inputs.nz", "inputs.nx"};
    for (size_t i = 0; i < COUNT(signals); i++) {
        double value = 0.0;
        rtfuel_frame frame = {inputs, COUNT(inputs), &signals[i], &value, 1};
        CHECK(rtfuel_get_state(client, NULL) == RTFUEL_OK);
        CHECK(rtfuel_get_state(client, NULL) == RTFUEL_OK);
        while (rtfuel_post_frame(client, &frame) != RTFUEL_OK)
            CHECK(value == 0.0 && rtfuel_get_state(client, NULL) == RTFUEL_OK);
        CHECK(value == inputs[i].value);
    }
}

/* With no request that reads, so the epoch can come only from what is published. */
static void overheard_epoch(void) {
    while (rtfuel_latest_state(client, &state) != RTFUEL_OK) continue;
    uint64_t epoch = rtfuel_epoch(client);
    CHECK(epoch != 0 && rtfuel_reset(client) == RTFUEL_OK);
    while (rtfuel_epoch(client) == epoch) rtfuel_latest_state(client, &state);
}

static void nobody(void) {
    rtfuel_inputs inputs = rtfuel_level_flight();
    CHECK(rtfuel_latest_state(client, &state) == RTFUEL_NOTHING_NEW);
    CHECK(rtfuel_post_inputs(client, &inputs) == RTFUEL_TIMEOUT);
    CHECK(rtfuel_reset(client) == RTFUEL_TIMEOUT);
    puts("timed out");
    fflush(stdout);
    while (rtfuel_get_state(client, &state) == RTFUEL_TIMEOUT) continue;
    CHECK(state.engine_count == 2);
}

static void nonsense(void) {
    state.time_s = 7.0;
    while (rtfuel_get_state(client, &state) == RTFUEL_BAD_REPLY) CHECK(state.time_s == 7.0);
    CHECK(strcmp(rtfuel_error_code(client), "last") == 0);
}

int main(int argc, char **argv) {
    rtfuel_options options = {argv[2], argc > 3 ? argv[3] : NULL, 60000, NULL, NULL};
    if (strcmp(argv[1], "nobody") == 0) options.timeout_ms = 200;
    if (argc > 5) options.server_public_key = argv[4], options.secret_key = argv[5];
    if (!(client = rtfuel_open(&options, NULL))) return 2;
    if (strcmp(argv[1], "lockstep") == 0) lockstep();
    if (strcmp(argv[1], "frames") == 0) frames(), two_hosts(&options);
    if (strcmp(argv[1], "declared") == 0) declared();
    if (strcmp(argv[1], "real_time") == 0) overheard_epoch(), posted_frames(), real_time();
    if (strcmp(argv[1], "nobody") == 0) nobody();
    if (strcmp(argv[1], "nonsense") == 0) nonsense();
    rtfuel_close(client);
    return 0;
}
