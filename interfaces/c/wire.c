#include "wire.h"

#include <math.h>
#include <string.h>

void rtfuel_pack_text(msgpack_packer *packer, const char *text) {
    if (!text) {
        msgpack_pack_nil(packer);
        return;
    }
    msgpack_pack_str(packer, strlen(text));
    msgpack_pack_str_body(packer, text, strlen(text));
}

void rtfuel_pack_number(msgpack_packer *packer, const char *key, double value) {
    rtfuel_pack_text(packer, key);
    msgpack_pack_double(packer, value);
}

void rtfuel_pack_named_values(msgpack_packer *packer, const rtfuel_named_value *values,
                              size_t count) {
    if (count && !values) {
        msgpack_pack_nil(packer);
        return;
    }
    msgpack_pack_map(packer, count);
    for (size_t i = 0; i < count; i++) rtfuel_pack_number(packer, values[i].name, values[i].value);
}

void rtfuel_pack_inputs(msgpack_packer *packer, const rtfuel_inputs *inputs) {
    if (!inputs) {
        msgpack_pack_nil(packer);
        return;
    }
    msgpack_pack_map(packer, 7);
    rtfuel_pack_number(packer, "static_pressure_pa", inputs->static_pressure_pa);
    rtfuel_pack_number(packer, "nx", inputs->nx);
    rtfuel_pack_number(packer, "ny", inputs->ny);
    rtfuel_pack_number(packer, "nz", inputs->nz);
    rtfuel_pack_number(packer, "time_scale", inputs->time_scale);
    rtfuel_pack_text(packer, "power");
    rtfuel_pack_named_values(packer, inputs->power, inputs->power_count);
    rtfuel_pack_text(packer, "fuel_flow_kg_s");
    rtfuel_pack_named_values(packer, inputs->fuel_flow_kg_s, inputs->fuel_flow_count);
}

static void pack_input_value(msgpack_packer *packer, const rtfuel_named_input *input) {
    if (!input->text)
        msgpack_pack_double(packer, input->value);
    else
        rtfuel_pack_text(packer, input->text[0] ? input->text : NULL);
}

static bool share_a_map(const rtfuel_named_input *one, const rtfuel_named_input *other) {
    return one->key && other->key && strcmp(one->name, other->name) == 0;
}

static bool opens_an_entry(const rtfuel_named_input *inputs, size_t index) {
    for (size_t i = index; i-- > 0;)
        if (share_a_map(&inputs[i], &inputs[index])) return false;
    return true;
}

/* The map that the first of these inputs opens. */
static void pack_input_map(msgpack_packer *packer, const rtfuel_named_input *inputs, size_t count) {
    size_t keys = 0;
    for (size_t i = 0; i < count; i++) keys += share_a_map(inputs, &inputs[i]);
    msgpack_pack_map(packer, keys);
    for (size_t i = 0; i < count; i++) {
        if (!share_a_map(inputs, &inputs[i])) continue;
        rtfuel_pack_text(packer, inputs[i].key);
        pack_input_value(packer, &inputs[i]);
    }
}

void rtfuel_pack_named_inputs(msgpack_packer *packer, const rtfuel_named_input *inputs,
                              size_t count) {
    size_t entries = 0;
    for (size_t i = 0; i < count; i++) entries += opens_an_entry(inputs, i);
    msgpack_pack_map(packer, entries);
    for (size_t i = 0; i < count; i++) {
        if (!opens_an_entry(inputs, i)) continue;
        rtfuel_pack_text(packer, inputs[i].name);
        if (inputs[i].key)
            pack_input_map(packer, &inputs[i], count - i);
        else
            pack_input_value(packer, &inputs[i]);
    }
}

/* FNV-1a over the names, each with its closing zero. */
static uint64_t id_of(const rtfuel_frame *frame) {
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < frame->signal_count; i++) {
        const char *letter = frame->signals[i];
        do hash = (hash ^ (unsigned char)*letter) * UINT64_C(0x100000001b3);
        while (*letter++);
    }
    return hash;
}

void rtfuel_pack_frame(msgpack_packer *packer, const rtfuel_frame *frame) {
    rtfuel_pack_text(packer, "id");
    msgpack_pack_uint64(packer, id_of(frame));
    rtfuel_pack_text(packer, "read");
    msgpack_pack_array(packer, frame->signal_count);
    for (size_t i = 0; i < frame->signal_count; i++) rtfuel_pack_text(packer, frame->signals[i]);
    if (!frame->input_count) return;
    rtfuel_pack_text(packer, "inputs");
    rtfuel_pack_named_inputs(packer, frame->inputs, frame->input_count);
}

bool rtfuel_is_whole_frame(const rtfuel_frame *frame) {
    if (!frame) return false;
    for (size_t i = 0; i < frame->input_count; i++)
        if (!frame->inputs || !frame->inputs[i].name) return false;
    for (size_t i = 0; i < frame->signal_count; i++)
        if (!frame->values || !frame->signals || !frame->signals[i]) return false;
    return true;
}

static bool has_type(const msgpack_object *object, msgpack_object_type type) {
    return object && object->type == type;
}

const msgpack_object *rtfuel_field(const msgpack_object *map, const char *key) {
    if (!has_type(map, MSGPACK_OBJECT_MAP)) return NULL;
    size_t length = strlen(key);
    for (uint32_t i = 0; i < map->via.map.size; i++) {
        const msgpack_object_kv *entry = &map->via.map.ptr[i];
        if (entry->key.type == MSGPACK_OBJECT_STR && entry->key.via.str.size == length &&
            memcmp(entry->key.via.str.ptr, key, length) == 0)
            return &entry->val;
    }
    return NULL;
}

bool rtfuel_is_version_1(const msgpack_object *message) {
    const msgpack_object *version = rtfuel_field(message, "v");
    return has_type(version, MSGPACK_OBJECT_POSITIVE_INTEGER) && version->via.u64 == 1;
}

bool rtfuel_read_flag(const msgpack_object *map, const char *key, bool *flag) {
    const msgpack_object *field = rtfuel_field(map, key);
    if (!has_type(field, MSGPACK_OBJECT_BOOLEAN)) return false;
    *flag = field->via.boolean;
    return true;
}

bool rtfuel_copy_text(const msgpack_object *text, char *into, size_t size) {
    into[0] = '\0';
    if (!has_type(text, MSGPACK_OBJECT_STR)) return false;
    size_t length = text->via.str.size < size ? text->via.str.size : size - 1;
    if (length) memcpy(into, text->via.str.ptr, length);
    into[length] = '\0';
    return length == text->via.str.size;
}

static bool as_number(const msgpack_object *object, double *number) {
    if (has_type(object, MSGPACK_OBJECT_FLOAT64) || has_type(object, MSGPACK_OBJECT_FLOAT32))
        *number = object->via.f64;
    else if (has_type(object, MSGPACK_OBJECT_POSITIVE_INTEGER))
        *number = (double)object->via.u64;
    else if (has_type(object, MSGPACK_OBJECT_NEGATIVE_INTEGER))
        *number = (double)object->via.i64;
    else
        return false;
    return isfinite(*number);
}

static bool read_number(const msgpack_object *map, const char *key, double *number) {
    return as_number(rtfuel_field(map, key), number);
}

static bool read_engine(const msgpack_object_kv *entry, rtfuel_state *state, size_t index) {
    rtfuel_engine *engine = &state->engines[index];
    return rtfuel_copy_text(&entry->key, engine->name, sizeof engine->name) &&
           read_number(&entry->val, "inlet_pressure_pa", &engine->inlet_pressure_pa) &&
           read_number(&entry->val, "demand_kg_s", &engine->demand_kg_s) &&
           read_number(&entry->val, "fuel_flow_kg_s", &engine->fuel_flow_kg_s) &&
           read_number(&entry->val, "vapor_liquid_ratio", &engine->vapor_liquid_ratio) &&
           rtfuel_read_flag(&entry->val, "low_pressure", &engine->low_pressure) &&
           rtfuel_read_flag(&entry->val, "starved", &engine->starved);
}

static bool read_tank(const msgpack_object_kv *entry, rtfuel_state *state, size_t index) {
    rtfuel_tank *tank = &state->tanks[index];
    return rtfuel_copy_text(&entry->key, tank->name, sizeof tank->name) &&
           read_number(&entry->val, "mass_kg", &tank->mass_kg) &&
           read_number(&entry->val, "volume_m3", &tank->volume_m3);
}

static bool read_accumulator(const msgpack_object_kv *entry, rtfuel_state *state, size_t index) {
    rtfuel_accumulator *accumulator = &state->accumulators[index];
    const msgpack_object *time_left = rtfuel_field(&entry->val, "time_to_empty_s");
    accumulator->time_to_empty_s = INFINITY;
    return rtfuel_copy_text(&entry->key, accumulator->name, sizeof accumulator->name) &&
           read_number(&entry->val, "mass_kg", &accumulator->mass_kg) &&
           read_number(&entry->val, "volume_m3", &accumulator->volume_m3) &&
           rtfuel_read_flag(&entry->val, "feeding", &accumulator->feeding) &&
           (has_type(time_left, MSGPACK_OBJECT_NIL) ||
            as_number(time_left, &accumulator->time_to_empty_s));
}

typedef bool entry_reader(const msgpack_object_kv *entry, rtfuel_state *state, size_t index);

static bool read_each(const msgpack_object *map, size_t limit, entry_reader *read_entry,
                      rtfuel_state *state, size_t *count) {
    if (!has_type(map, MSGPACK_OBJECT_MAP) || map->via.map.size > limit) return false;
    *count = map->via.map.size;
    for (size_t i = 0; i < *count; i++)
        if (!read_entry(&map->via.map.ptr[i], state, i)) return false;
    return true;
}

static bool read_warnings(const msgpack_object *list, rtfuel_state *state) {
    if (!has_type(list, MSGPACK_OBJECT_ARRAY) || list->via.array.size > RTFUEL_MAX_WARNINGS)
        return false;
    state->warning_count = list->via.array.size;
    for (size_t i = 0; i < state->warning_count; i++)
        if (!rtfuel_copy_text(&list->via.array.ptr[i], state->warnings[i], RTFUEL_NAME_SIZE))
            return false;
    return true;
}

static bool read_point(const msgpack_object *list, double point[3]) {
    if (!has_type(list, MSGPACK_OBJECT_ARRAY) || list->via.array.size != 3) return false;
    for (size_t i = 0; i < 3; i++)
        if (!as_number(&list->via.array.ptr[i], &point[i])) return false;
    return true;
}

/* Fields that are not asked for are passed over, since version 1 may gain some. */
bool rtfuel_read_state(const msgpack_object *map, rtfuel_state *state) {
    const msgpack_object *frame = rtfuel_field(map, "frame");
    if (!rtfuel_is_version_1(map) || !has_type(frame, MSGPACK_OBJECT_POSITIVE_INTEGER))
        return false;
    state->frame = frame->via.u64;
    return read_number(map, "time_s", &state->time_s) &&
           read_number(map, "mass_kg", &state->mass_kg) &&
           read_number(map, "burned_kg", &state->burned_kg) &&
           read_number(map, "lost_kg", &state->lost_kg) &&
           read_number(map, "added_kg", &state->added_kg) &&
           read_point(rtfuel_field(map, "cg_m"), state->cg_m) &&
           read_number(rtfuel_field(map, "fuel"), "density_kg_m3", &state->fuel_density_kg_m3) &&
           rtfuel_read_flag(rtfuel_field(map, "solver"), "converged", &state->converged) &&
           read_warnings(rtfuel_field(map, "warnings"), state) &&
           read_each(rtfuel_field(map, "engines"), RTFUEL_MAX_ENGINES, read_engine, state,
                     &state->engine_count) &&
           read_each(rtfuel_field(map, "tanks"), RTFUEL_MAX_TANKS, read_tank, state,
                     &state->tank_count) &&
           read_each(rtfuel_field(map, "accumulators"), RTFUEL_MAX_ACCUMULATORS, read_accumulator,
                     state, &state->accumulator_count);
}

bool rtfuel_is_reply_to(const msgpack_object *reply, const rtfuel_frame *frame) {
    const msgpack_object *id = rtfuel_field(reply, "id");
    return has_type(id, MSGPACK_OBJECT_POSITIVE_INTEGER) && id->via.u64 == id_of(frame);
}

bool rtfuel_read_values(const msgpack_object *list, const rtfuel_frame *frame) {
    if (!has_type(list, MSGPACK_OBJECT_ARRAY) || list->via.array.size != frame->signal_count)
        return false;
    double checked;
    for (size_t i = 0; i < frame->signal_count; i++)
        if (!as_number(&list->via.array.ptr[i], &checked)) return false;
    for (size_t i = 0; i < frame->signal_count; i++)
        as_number(&list->via.array.ptr[i], &frame->values[i]);
    return true;
}

bool rtfuel_read_status(const msgpack_object *map, rtfuel_server_status *status) {
    rtfuel_server_status read;
    if (!rtfuel_copy_text(rtfuel_field(map, "origin"), read.origin, sizeof read.origin) ||
        !rtfuel_copy_text(rtfuel_field(map, "host"), read.host, sizeof read.host) ||
        !rtfuel_copy_text(rtfuel_field(map, "recording"), read.recording, sizeof read.recording) ||
        !rtfuel_read_flag(map, "host_conflict", &read.host_conflict))
        return false;
    *status = read;
    return true;
}

void rtfuel_read_epoch(const msgpack_object *map, uint64_t *epoch) {
    const msgpack_object *field = rtfuel_field(map, "epoch");
    if (has_type(field, MSGPACK_OBJECT_POSITIVE_INTEGER)) *epoch = field->via.u64;
}

const rtfuel_engine *rtfuel_find_engine(const rtfuel_state *state, const char *name) {
    for (size_t i = 0; i < state->engine_count; i++)
        if (strcmp(state->engines[i].name, name) == 0) return &state->engines[i];
    return NULL;
}

const rtfuel_tank *rtfuel_find_tank(const rtfuel_state *state, const char *name) {
    for (size_t i = 0; i < state->tank_count; i++)
        if (strcmp(state->tanks[i].name, name) == 0) return &state->tanks[i];
    return NULL;
}

const rtfuel_accumulator *rtfuel_find_accumulator(const rtfuel_state *state, const char *name) {
    for (size_t i = 0; i < state->accumulator_count; i++)
        if (strcmp(state->accumulators[i].name, name) == 0) return &state->accumulators[i];
    return NULL;
}
