/* A C99 client for `rtfuel serve`, protocol version 1. It also compiles as C++.
 *
 * Values are SI and pressures are absolute. A client belongs to one thread at a time.
 */
#ifndef RTFUEL_H
#define RTFUEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A state that exceeds one of these is RTFUEL_BAD_REPLY; it is never cut short. */
#define RTFUEL_NAME_SIZE 128
#define RTFUEL_MAX_ENGINES 16
#define RTFUEL_MAX_TANKS 64
#define RTFUEL_MAX_ACCUMULATORS 16
#define RTFUEL_MAX_WARNINGS 128

typedef enum {
    RTFUEL_OK = 0,
    RTFUEL_NOTHING_NEW, /* no state was published since the last read */
    RTFUEL_TIMEOUT,     /* no server answered; the client stays usable */
    RTFUEL_REFUSED,     /* the server refused the request, and changed nothing */
    RTFUEL_BAD_REPLY,   /* what came back is not a version 1 message */
    RTFUEL_FAILED       /* a bad argument or address, or no memory */
} rtfuel_status;

typedef struct {
    const char *control; /* "tcp://127.0.0.1:5570" */
    const char *publish; /* "tcp://127.0.0.1:5571", or NULL to do without rtfuel_latest_state */
    int timeout_ms;      /* how long a request waits for its reply; at least 1 */
    const char *server_public_key; /* Z85; both keys, or neither */
    const char *secret_key;
} rtfuel_options;

typedef struct {
    const char *name;
    double value;
} rtfuel_named_value;

typedef struct {
    double static_pressure_pa;
    double nx, ny, nz; /* load factor: forward, right, up; level flight is 0, 0, 1 */
    double time_scale; /* for a real-time server: 0 is paused, 1 is normal */
    /* By engine name. An engine in neither list keeps its last demand. */
    const rtfuel_named_value *fuel_flow_kg_s;
    size_t fuel_flow_count;
    const rtfuel_named_value *power; /* 0 is idle, 1 is maximum continuous */
    size_t power_count;
} rtfuel_inputs;

typedef struct {
    char name[RTFUEL_NAME_SIZE];
    double inlet_pressure_pa, demand_kg_s, fuel_flow_kg_s, vapor_liquid_ratio;
    bool low_pressure, starved;
} rtfuel_engine;

typedef struct {
    char name[RTFUEL_NAME_SIZE];
    double mass_kg, volume_m3;
} rtfuel_tank;

typedef struct {
    char name[RTFUEL_NAME_SIZE];
    double mass_kg, volume_m3;
    double time_to_empty_s; /* INFINITY unless it is draining */
    bool feeding;
} rtfuel_accumulator;

typedef struct {
    uint64_t frame;
    double time_s;
    double mass_kg, cg_m[3], burned_kg, lost_kg, added_kg;
    double fuel_density_kg_m3;
    bool converged;
    size_t engine_count, tank_count, accumulator_count, warning_count;
    rtfuel_engine engines[RTFUEL_MAX_ENGINES];
    rtfuel_tank tanks[RTFUEL_MAX_TANKS];
    rtfuel_accumulator accumulators[RTFUEL_MAX_ACCUMULATORS];
    char warnings[RTFUEL_MAX_WARNINGS][RTFUEL_NAME_SIZE];
} rtfuel_state;

/* Any input of the protocol, by its name. */
typedef struct {
    const char *name; /* "nz", "power", "positions" */
    const char *key;  /* the engine, bus or component, for an input that is a map; else NULL */
    double value;
    const char *text; /* in place of the value: a position, or RTFUEL_RELEASE; else NULL */
} rtfuel_named_input;

/* Gives an override, such as bleed_pressure_pa, back to the model. */
#define RTFUEL_RELEASE ""

/* What one request sends and reads. Either part may be empty. */
typedef struct {
    const rtfuel_named_input *inputs;
    size_t input_count;
    const char *const *signals; /* such as "tanks.wing_left.mass_kg" */
    double *values;             /* one for each signal, written all or none; true is 1 */
    size_t signal_count;
} rtfuel_frame;

/* The server's own condition, in the words of the protocol's status. */
typedef struct {
    char origin[16];    /* of this epoch: "start", "resume", "reset" or "restore" */
    char host[16];      /* "none", "live", "lost" or "left" */
    char recording[16]; /* "off", "on" or "failed" */
    bool host_conflict;
} rtfuel_server_status;

typedef struct rtfuel_client rtfuel_client;

/* Does not wait for the server. On failure returns NULL and points `why`, if given, at the cause. */
rtfuel_client *rtfuel_open(const rtfuel_options *options, const char **why);
void rtfuel_close(rtfuel_client *client);

/* Why the last call failed, and the server's error code if it was refused; otherwise "". */
const char *rtfuel_error(const rtfuel_client *client);
const char *rtfuel_error_code(const rtfuel_client *client);

/* Sea level, 1 g, normal speed, and no engines named. */
rtfuel_inputs rtfuel_level_flight(void);

/* These wait for the reply. `state` is written only on RTFUEL_OK. */
rtfuel_status rtfuel_step(rtfuel_client *client, double dt_s, const rtfuel_inputs *inputs_or_null,
                          rtfuel_state *state);
rtfuel_status rtfuel_get_state(rtfuel_client *client, rtfuel_state *state);
rtfuel_status rtfuel_set_inputs(rtfuel_client *client, const rtfuel_inputs *inputs);
rtfuel_status rtfuel_set(rtfuel_client *client, const char *target, const char *position);
rtfuel_status rtfuel_fail(rtfuel_client *client, const char *target, const char *fault);
/* NULL stands for every target, or every fault. */
rtfuel_status rtfuel_clear(rtfuel_client *client, const char *target, const char *fault);
rtfuel_status rtfuel_load(rtfuel_client *client, const rtfuel_named_value *tanks_kg, size_t count);
/* `what` is "all" or "fuel". */
rtfuel_status rtfuel_freeze(rtfuel_client *client, const char *what, bool on);
rtfuel_status rtfuel_reset(rtfuel_client *client);

/* These two never wait, and make the frame of a host that runs against a real-time server.
 * rtfuel_post_inputs returns RTFUEL_TIMEOUT, and drops the inputs, while no server is connected.
 * It returns RTFUEL_REFUSED if an earlier post was refused; this one is still sent. */
rtfuel_status rtfuel_post_inputs(rtfuel_client *client, const rtfuel_inputs *inputs);
rtfuel_status rtfuel_latest_state(rtfuel_client *client, rtfuel_state *state);

/* Any inputs and signals. The first is for lockstep, and the second does not move time. */
rtfuel_status rtfuel_step_frame(rtfuel_client *client, double dt_s, const rtfuel_frame *frame);
rtfuel_status rtfuel_exchange_frame(rtfuel_client *client, const rtfuel_frame *frame);
/* As rtfuel_post_inputs, it never waits. The values are those of the newest reply to an earlier
 * post of the same signals, and RTFUEL_NOTHING_NEW says that none has come since the last call. */
rtfuel_status rtfuel_post_frame(rtfuel_client *client, const rtfuel_frame *frame);
/* Settles at these inputs and positions, from one of the aircraft's starts or NULL. */
rtfuel_status rtfuel_reset_to(rtfuel_client *client, const char *start,
                              const rtfuel_named_input *inputs, size_t input_count);
/* Fills the tanks in the aircraft's own order. */
rtfuel_status rtfuel_load_total(rtfuel_client *client, double total_kg);

/* Of the last state, values or status that came; 0 before any. It changes at every reset, restore
 * and restart, after which a host sends its switches again. */
uint64_t rtfuel_epoch(const rtfuel_client *client);
rtfuel_status rtfuel_get_status(rtfuel_client *client, rtfuel_server_status *status);
/* Names this client as the server's one host, in this and every later request. Each is refused
 * with "host_taken" while another is flying, and for 2 s after that one was killed. */
rtfuel_status rtfuel_claim_host(rtfuel_client *client, const char *name);
rtfuel_status rtfuel_release_host(rtfuel_client *client);

/* NULL if the state has no such name. */
const rtfuel_engine *rtfuel_find_engine(const rtfuel_state *state, const char *name);
const rtfuel_tank *rtfuel_find_tank(const rtfuel_state *state, const char *name);
const rtfuel_accumulator *rtfuel_find_accumulator(const rtfuel_state *state, const char *name);

#ifdef __cplusplus
}
#endif
#endif
