#include "gridsim/world/commands.h"

#include <string.h>

/*
 * Half of the room is kept for the next tick, so that waiting events cannot lock an operator out.
 */
bool command_queue_add(struct command_queue *queue, struct request *request, int64_t tick,
                       bool is_for_later, struct error *error)
{
    size_t room = is_for_later ? MOST_PENDING_COMMANDS / 2 : MOST_PENDING_COMMANDS;
    if (queue->count >= room)
        return fail(error, "the limit of %zu commands are waiting already", room);
    queue->pending[queue->count].request = request;
    queue->pending[queue->count++].tick = tick;
    return true;
}

struct request *command_queue_take(struct command_queue *queue, int64_t tick)
{
    for (size_t i = 0; i < queue->count; i++) {
        struct request *request = queue->pending[i].request;
        if (queue->pending[i].tick <= tick) {
            memmove(queue->pending + i, queue->pending + i + 1,
                    (--queue->count - i) * sizeof queue->pending[0]);
            return request;
        }
    }
    return NULL;
}

void command_queue_release(struct command_queue *queue)
{
    while (queue->count > 0)
        request_destroy(queue->pending[--queue->count].request);
}
