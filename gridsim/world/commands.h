/* Live commands that wait for their tick. */
#pragma once

#include "readers/request.h"

/* Also the limit on the rate: this many commands per tick. */
enum {
    MOST_PENDING_COMMANDS = 256
};

struct command_queue {
    struct {
        struct request *request;
        int64_t tick;
    } pending[MOST_PENDING_COMMANDS]; /* in order of arrival */
    size_t count;
};

/* Takes over the request if there is room for it. */
bool command_queue_add(struct command_queue *queue, struct request *request, int64_t tick,
                       bool is_for_later, struct error *error);

/* Hands over the first that is due at `tick`; NULL if none is. */
struct request *command_queue_take(struct command_queue *queue, int64_t tick);

void command_queue_release(struct command_queue *queue);
