#include "rtfuel.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <zmq.h>

#include "wire.h"

#define ADDRESS_SIZE 256
#define HOST_SIZE 256
#define KEY_LENGTH 40
#define MAX_MESSAGE_BYTES (4 * 1024 * 1024)
#define NULL_IN_FRAME "a frame, its lists and the names in them must not be NULL"
#define MAX_QUEUED_POSTS 8 /* beyond these a post is dropped: late inputs are of no use */

struct rtfuel_client {
    void *context;
    void *requests; /* REQ; NULL after a time-out, until the next request */
    void *posts;    /* DEALER */
    void *states;   /* SUB, or NULL */
    char control[ADDRESS_SIZE];
    char host[HOST_SIZE]; /* "" unless it has claimed to be the host */
    time_t opened_at;
    clock_t opened_after;
    uint64_t epoch;
    bool has_values; /* from a post, during this call */
    int timeout_ms;
    char server_key[KEY_LENGTH + 1], public_key[KEY_LENGTH + 1], secret_key[KEY_LENGTH + 1];
    msgpack_sbuffer outgoing;
    msgpack_packer packer;
    rtfuel_state incoming; /* so that a bad message leaves the caller's state as it was */
    char error[512], error_code[64];
};

/* Where a message goes. At most one is not NULL. */
typedef struct {
    rtfuel_state *state;
    const rtfuel_frame *frame;
    rtfuel_server_status *status;
} destination;

static const destination NOWHERE = {NULL, NULL, NULL};

static rtfuel_status report(rtfuel_client *client, rtfuel_status status, const char *error) {
    snprintf(client->error, sizeof client->error, "%s", error);
    client->error_code[0] = '\0';
    return status;
}

static bool set_option(void *socket, int option, int value) {
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

static bool set_keys(const rtfuel_client *client, void *socket) {
    return zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, client->server_key, KEY_LENGTH + 1) == 0 &&
           zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, client->public_key, KEY_LENGTH + 1) == 0 &&
           zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, client->secret_key, KEY_LENGTH + 1) == 0;
}

static void *connect_socket(const rtfuel_client *client, int type, const char *address) {
    void *socket = zmq_socket(client->context, type);
    if (!socket) return NULL;
    int64_t max_bytes = MAX_MESSAGE_BYTES;
    bool ready = set_option(socket, ZMQ_LINGER, 0) &&
                 set_option(socket, ZMQ_IPV6, strchr(address, '[') != NULL) &&
                 set_option(socket, ZMQ_SNDTIMEO, client->timeout_ms) &&
                 zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &max_bytes, sizeof max_bytes) == 0 &&
                 (!client->secret_key[0] || set_keys(client, socket));
    if (type == ZMQ_SUB)
        ready = ready && set_option(socket, ZMQ_CONFLATE, 1) &&
                zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0) == 0;
    if (type == ZMQ_DEALER)
        ready = ready && set_option(socket, ZMQ_IMMEDIATE, 1) &&
                set_option(socket, ZMQ_SNDHWM, MAX_QUEUED_POSTS);
    if (ready && zmq_connect(socket, address) == 0) return socket;
    zmq_close(socket);
    return NULL;
}

static bool is_key(const char *key) { return key && strlen(key) == KEY_LENGTH; }

/* Returns what is wrong, or NULL. */
static const char *set_up(rtfuel_client *client, const rtfuel_options *options) {
    msgpack_sbuffer_init(&client->outgoing);
    msgpack_packer_init(&client->packer, &client->outgoing, msgpack_sbuffer_write);
    if (!options || !options->control || strlen(options->control) >= ADDRESS_SIZE)
        return "control: give an address such as tcp://127.0.0.1:5570";
    if (options->timeout_ms < 1) return "timeout_ms: must be at least 1";
    strcpy(client->control, options->control);
    client->timeout_ms = options->timeout_ms;
    client->opened_at = time(NULL);
    client->opened_after = clock();
    if (options->server_public_key || options->secret_key) {
        if (!is_key(options->server_public_key) || !is_key(options->secret_key) ||
            zmq_curve_public(client->public_key, options->secret_key) != 0)
            return "server_public_key, secret_key: each must be 40 characters of Z85";
        strcpy(client->server_key, options->server_public_key);
        strcpy(client->secret_key, options->secret_key);
    }
    if (!(client->context = zmq_ctx_new())) return "ZeroMQ could not start";
    if (!(client->posts = connect_socket(client, ZMQ_DEALER, client->control)))
        return "control: not an address such as tcp://127.0.0.1:5570";
    if (options->publish && !(client->states = connect_socket(client, ZMQ_SUB, options->publish)))
        return "publish: not an address such as tcp://127.0.0.1:5571";
    return NULL;
}

rtfuel_client *rtfuel_open(const rtfuel_options *options, const char **why) {
    rtfuel_client *client = calloc(1, sizeof *client);
    const char *problem = client ? set_up(client, options) : "out of memory";
    if (why) *why = problem;
    if (!problem) return client;
    rtfuel_close(client);
    return NULL;
}

void rtfuel_close(rtfuel_client *client) {
    if (!client) return;
    if (client->requests) zmq_close(client->requests);
    if (client->posts) zmq_close(client->posts);
    if (client->states) zmq_close(client->states);
    while (client->context && zmq_ctx_term(client->context) != 0 && zmq_errno() == EINTR) continue;
    msgpack_sbuffer_destroy(&client->outgoing);
    free(client);
}

const char *rtfuel_error(const rtfuel_client *client) { return client->error; }

const char *rtfuel_error_code(const rtfuel_client *client) { return client->error_code; }

uint64_t rtfuel_epoch(const rtfuel_client *client) { return client->epoch; }

static rtfuel_status take_state(rtfuel_client *client, const msgpack_object *map, destination to) {
    if (!rtfuel_read_state(map, &client->incoming))
        return report(client, RTFUEL_BAD_REPLY, "the state is malformed, or exceeds RTFUEL_MAX_*");
    *to.state = client->incoming;
    rtfuel_read_epoch(rtfuel_field(map, "server"), &client->epoch);
    return RTFUEL_OK;
}

static rtfuel_status take_result(rtfuel_client *client, const msgpack_object *reply,
                                 destination to) {
    rtfuel_read_epoch(reply, &client->epoch);
    if (to.state) return take_state(client, rtfuel_field(reply, "state"), to);
    if (to.frame && !rtfuel_read_values(rtfuel_field(reply, "values"), to.frame))
        return report(client, RTFUEL_BAD_REPLY, "the values are not those that were asked for");
    if (to.status && !rtfuel_read_status(reply, to.status))
        return report(client, RTFUEL_BAD_REPLY, "the status is malformed");
    return RTFUEL_OK;
}

static rtfuel_status take_reply(rtfuel_client *client, const msgpack_object *reply,
                                destination to) {
    bool ok;
    if (!rtfuel_is_version_1(reply) || !rtfuel_read_flag(reply, "ok", &ok))
        return report(client, RTFUEL_BAD_REPLY, "what answers is not an rtfuel version 1 server");
    if (ok) return take_result(client, reply, to);
    const msgpack_object *error = rtfuel_field(reply, "error");
    rtfuel_copy_text(rtfuel_field(error, "message"), client->error, sizeof client->error);
    rtfuel_copy_text(rtfuel_field(error, "code"), client->error_code, sizeof client->error_code);
    return RTFUEL_REFUSED;
}

/* An earlier post may have asked for other signals. */
static rtfuel_status take_posted(rtfuel_client *client, const msgpack_object *reply,
                                 destination to) {
    bool is_wanted = to.frame && rtfuel_is_reply_to(reply, to.frame);
    rtfuel_status status = take_reply(client, reply, is_wanted ? to : NOWHERE);
    client->has_values = client->has_values || (is_wanted && status == RTFUEL_OK);
    return status;
}

/* A host's frame timer may interrupt the wait, which then goes on to the same deadline. */
static int receive_within(zmq_msg_t *message, void *socket, long wait_ms) {
    if (wait_ms > 0) {
        zmq_pollitem_t item = {.socket = socket, .events = ZMQ_POLLIN};
        void *watch = zmq_stopwatch_start();
        long left_ms = wait_ms;
        while (left_ms > 0 && zmq_poll(&item, 1, left_ms) < 0 && zmq_errno() == EINTR)
            left_ms = wait_ms - (long)(zmq_stopwatch_intermediate(watch) / 1000);
        zmq_stopwatch_stop(watch);
    }
    return zmq_msg_recv(message, socket, ZMQ_DONTWAIT);
}

typedef rtfuel_status message_taker(rtfuel_client *, const msgpack_object *, destination);

/* Returns RTFUEL_NOTHING_NEW if no message came. */
static rtfuel_status receive(rtfuel_client *client, void *socket, long wait_ms, message_taker *take,
                             destination to) {
    zmq_msg_t message;
    zmq_msg_init(&message);
    int size = receive_within(&message, socket, wait_ms);
    rtfuel_status status = RTFUEL_NOTHING_NEW;
    if (size >= 0) {
        msgpack_unpacked unpacked;
        msgpack_unpacked_init(&unpacked);
        bool whole = msgpack_unpack_next(&unpacked, zmq_msg_data(&message), zmq_msg_size(&message),
                                         NULL) == MSGPACK_UNPACK_SUCCESS;
        status = take(client, whole ? &unpacked.data : NULL, to);
        msgpack_unpacked_destroy(&unpacked);
    }
    zmq_msg_close(&message);
    return status;
}

static void add_text(msgpack_packer *packer, const char *key, const char *text) {
    rtfuel_pack_text(packer, key);
    rtfuel_pack_text(packer, text);
}

/* Starts a request that has `field_count` fields besides its op. */
static msgpack_packer *begin(rtfuel_client *client, const char *op, size_t field_count) {
    report(client, RTFUEL_OK, "");
    msgpack_sbuffer_clear(&client->outgoing);
    msgpack_pack_map(&client->packer, (client->host[0] ? 2u : 1u) + field_count);
    add_text(&client->packer, "op", op);
    if (client->host[0]) add_text(&client->packer, "host", client->host);
    return &client->packer;
}

static void add_inputs(msgpack_packer *packer, const rtfuel_inputs *inputs) {
    rtfuel_pack_text(packer, "inputs");
    rtfuel_pack_inputs(packer, inputs);
}

static rtfuel_status exchange(rtfuel_client *client, destination to) {
    if (!client->requests) client->requests = connect_socket(client, ZMQ_REQ, client->control);
    if (!client->requests) return report(client, RTFUEL_FAILED, "cannot open a socket");
    rtfuel_status status = RTFUEL_NOTHING_NEW;
    if (zmq_send(client->requests, client->outgoing.data, client->outgoing.size, 0) >= 0)
        status = receive(client, client->requests, client->timeout_ms, take_reply, to);
    if (status == RTFUEL_OK || status == RTFUEL_REFUSED) return status;
    /* A new socket forgets the request, so it cannot reach a server that starts later. */
    zmq_close(client->requests);
    client->requests = NULL;
    if (status != RTFUEL_NOTHING_NEW) return status;
    snprintf(client->error, sizeof client->error,
             "no reply from %s in %d ms; is `rtfuel serve` running there?", client->control,
             client->timeout_ms);
    return RTFUEL_TIMEOUT;
}

rtfuel_inputs rtfuel_level_flight(void) {
    rtfuel_inputs inputs = {.static_pressure_pa = 101325.0, .nz = 1.0, .time_scale = 1.0};
    return inputs;
}

rtfuel_status rtfuel_step(rtfuel_client *client, double dt_s, const rtfuel_inputs *inputs_or_null,
                          rtfuel_state *state) {
    msgpack_packer *packer = begin(client, "step", inputs_or_null ? 2 : 1);
    rtfuel_pack_number(packer, "dt_s", dt_s);
    if (inputs_or_null) add_inputs(packer, inputs_or_null);
    return exchange(client, (destination){.state = state});
}

rtfuel_status rtfuel_get_state(rtfuel_client *client, rtfuel_state *state) {
    begin(client, "state", 0);
    return exchange(client, (destination){.state = state});
}

rtfuel_status rtfuel_set_inputs(rtfuel_client *client, const rtfuel_inputs *inputs) {
    add_inputs(begin(client, "inputs", 1), inputs);
    return exchange(client, NOWHERE);
}

rtfuel_status rtfuel_set(rtfuel_client *client, const char *target, const char *position) {
    msgpack_packer *packer = begin(client, "set", 2);
    add_text(packer, "target", target);
    add_text(packer, "position", position);
    return exchange(client, NOWHERE);
}

rtfuel_status rtfuel_fail(rtfuel_client *client, const char *target, const char *fault) {
    msgpack_packer *packer = begin(client, "fail", 2);
    add_text(packer, "target", target);
    add_text(packer, "fault", fault);
    return exchange(client, NOWHERE);
}

rtfuel_status rtfuel_clear(rtfuel_client *client, const char *target, const char *fault) {
    msgpack_packer *packer = begin(client, "clear", (target ? 1u : 0u) + (fault ? 1u : 0u));
    if (target) add_text(packer, "target", target);
    if (fault) add_text(packer, "fault", fault);
    return exchange(client, NOWHERE);
}

rtfuel_status rtfuel_load(rtfuel_client *client, const rtfuel_named_value *tanks_kg, size_t count) {
    msgpack_packer *packer = begin(client, "load", 1);
    rtfuel_pack_text(packer, "tanks_kg");
    rtfuel_pack_named_values(packer, tanks_kg, count);
    return exchange(client, NOWHERE);
}

rtfuel_status rtfuel_freeze(rtfuel_client *client, const char *what, bool on) {
    msgpack_packer *packer = begin(client, "freeze", 2);
    add_text(packer, "what", what);
    rtfuel_pack_text(packer, "on");
    (on ? msgpack_pack_true : msgpack_pack_false)(packer);
    return exchange(client, NOWHERE);
}

rtfuel_status rtfuel_reset(rtfuel_client *client) {
    begin(client, "reset", 0);
    return exchange(client, NOWHERE);
}

static rtfuel_status post(rtfuel_client *client, destination to) {
    rtfuel_status earlier = RTFUEL_OK, status;
    client->has_values = false;
    while ((status = receive(client, client->posts, 0, take_posted, to)) != RTFUEL_NOTHING_NEW)
        if (status != RTFUEL_OK) earlier = status;
    if (zmq_send(client->posts, client->outgoing.data, client->outgoing.size, ZMQ_DONTWAIT) < 0)
        return report(client, RTFUEL_TIMEOUT, "no server is taking inputs");
    return earlier == RTFUEL_OK && to.frame && !client->has_values ? RTFUEL_NOTHING_NEW : earlier;
}

rtfuel_status rtfuel_post_inputs(rtfuel_client *client, const rtfuel_inputs *inputs) {
    add_inputs(begin(client, "inputs", 1), inputs);
    return post(client, NOWHERE);
}

rtfuel_status rtfuel_latest_state(rtfuel_client *client, rtfuel_state *state) {
    if (!client->states || !state)
        return report(client, RTFUEL_FAILED, "this needs options.publish, and a state to fill");
    report(client, RTFUEL_OK, "");
    return receive(client, client->states, 0, take_state, (destination){.state = state});
}

/* Packs a step if there is `dt_s`, and otherwise a request that does not move time. */
static bool begin_frame(rtfuel_client *client, const rtfuel_frame *frame, const double *dt_s) {
    if (!rtfuel_is_whole_frame(frame)) return false;
    const char *op = dt_s ? "step" : frame->input_count ? "inputs" : "state";
    rtfuel_pack_frame(begin(client, op, (frame->input_count ? 3u : 2u) + (dt_s ? 1u : 0u)), frame);
    if (dt_s) rtfuel_pack_number(&client->packer, "dt_s", *dt_s);
    return true;
}

rtfuel_status rtfuel_step_frame(rtfuel_client *client, double dt_s, const rtfuel_frame *frame) {
    if (!begin_frame(client, frame, &dt_s)) return report(client, RTFUEL_FAILED, NULL_IN_FRAME);
    return exchange(client, (destination){.frame = frame});
}

rtfuel_status rtfuel_exchange_frame(rtfuel_client *client, const rtfuel_frame *frame) {
    if (!begin_frame(client, frame, NULL)) return report(client, RTFUEL_FAILED, NULL_IN_FRAME);
    return exchange(client, (destination){.frame = frame});
}

rtfuel_status rtfuel_post_frame(rtfuel_client *client, const rtfuel_frame *frame) {
    if (!begin_frame(client, frame, NULL)) return report(client, RTFUEL_FAILED, NULL_IN_FRAME);
    return post(client, (destination){.frame = frame});
}

rtfuel_status rtfuel_reset_to(rtfuel_client *client, const char *start,
                              const rtfuel_named_input *inputs, size_t input_count) {
    const rtfuel_frame frame = {.inputs = inputs, .input_count = input_count};
    if (!rtfuel_is_whole_frame(&frame)) return report(client, RTFUEL_FAILED, NULL_IN_FRAME);
    msgpack_packer *packer = begin(client, "reset", 2);
    add_text(packer, "start", start);
    rtfuel_pack_text(packer, "inputs");
    rtfuel_pack_named_inputs(packer, inputs, input_count);
    return exchange(client, NOWHERE);
}

rtfuel_status rtfuel_load_total(rtfuel_client *client, double total_kg) {
    rtfuel_pack_number(begin(client, "load", 1), "total_kg", total_kg);
    return exchange(client, NOWHERE);
}

rtfuel_status rtfuel_get_status(rtfuel_client *client, rtfuel_server_status *status) {
    begin(client, "status", 0);
    return exchange(client, (destination){.status = status});
}

rtfuel_status rtfuel_claim_host(rtfuel_client *client, const char *name) {
    if (!name) return report(client, RTFUEL_FAILED, "name: must not be NULL");
    /* C has no portable random source, but two programs hardly agree in all of these. */
    snprintf(client->host, sizeof client->host, "%.128s#%p-%llx-%llx", name, (void *)client,
             (unsigned long long)client->opened_at, (unsigned long long)client->opened_after);
    return rtfuel_get_status(client, NULL);
}

rtfuel_status rtfuel_release_host(rtfuel_client *client) {
    begin(client, "leave", 0);
    client->host[0] = '\0';
    return exchange(client, NOWHERE);
}
