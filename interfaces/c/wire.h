/* Between the plain structs and msgpack. Private to the client. */
#ifndef RTFUEL_WIRE_H
#define RTFUEL_WIRE_H

#include <msgpack.h>

#include "rtfuel.h"

/* A NULL text goes as nil, which the server refuses by the field's name. */
void rtfuel_pack_text(msgpack_packer *packer, const char *text);
void rtfuel_pack_number(msgpack_packer *packer, const char *key, double value);
void rtfuel_pack_named_values(msgpack_packer *packer, const rtfuel_named_value *values,
                              size_t count);
void rtfuel_pack_inputs(msgpack_packer *packer, const rtfuel_inputs *inputs);
void rtfuel_pack_named_inputs(msgpack_packer *packer, const rtfuel_named_input *inputs,
                              size_t count);
/* The fields `read`, `inputs` if there are any, and an `id` that stands for these signals. */
void rtfuel_pack_frame(msgpack_packer *packer, const rtfuel_frame *frame);
bool rtfuel_is_whole_frame(const rtfuel_frame *frame);

/* Each of these takes NULL for an absent object, so that look-ups chain. */
const msgpack_object *rtfuel_field(const msgpack_object *map, const char *key);
bool rtfuel_is_version_1(const msgpack_object *message);
bool rtfuel_read_flag(const msgpack_object *map, const char *key, bool *flag);
/* Copies as much as fits, and returns whether that was all of it. */
bool rtfuel_copy_text(const msgpack_object *text, char *into, size_t size);
bool rtfuel_read_state(const msgpack_object *map, rtfuel_state *state);
bool rtfuel_is_reply_to(const msgpack_object *reply, const rtfuel_frame *frame);
/* These three write nothing unless all of it is well formed. */
bool rtfuel_read_values(const msgpack_object *list, const rtfuel_frame *frame);
bool rtfuel_read_status(const msgpack_object *map, rtfuel_server_status *status);
void rtfuel_read_epoch(const msgpack_object *map, uint64_t *epoch);

#endif
