/* What an operator sends to gridsim: an event, or a question such as {"get": "scenario"}. */
#pragma once

#include "common/model/scenario.h"

enum {
    COMMAND_MAX_SIZE = 64 << 10
};

enum request_kind {
    REQUEST_STATUS,
    REQUEST_SCENARIO,
    REQUEST_EVENT,
};

struct request {
    struct arena arena;
    enum request_kind kind;
    struct event event;
};

/* A request can name no file. NULL on failure. */
struct request *request_parse(const char *text, size_t length, const struct scenario *scenario,
                              struct error *error);
void request_destroy(struct request *request);
