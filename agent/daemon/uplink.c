#include "agent/daemon/uplink.h"

#include <arpa/inet.h>

/* Not ZMQ_IMMEDIATE, which discards what is unread when gridsim hangs up: the end of the run. */
void uplink_open(struct uplink *uplink, struct service *service, const struct address *address,
                 int queue_length)
{
    *uplink = (struct uplink){
        .socket = socket_open(service_context(service), ZMQ_DEALER, queue_length,
                              SOCKET_MAX_MESSAGE_SIZE),
        .service = service,
        .address = *address,
    };
}

static void connect_to(struct uplink *uplink, struct in_addr host)
{
    const struct keys *keys = uplink->service->keys;
    if (uplink->endpoint.text[0])
        zmq_disconnect(uplink->socket, uplink->endpoint.text);
    uplink->endpoint = endpoint_of(host, uplink->address.port + AGENT_PORT_OFFSET);
    socket_connect(uplink->socket, uplink->endpoint.text, keys, keys ? keys->gridsim_key : NULL);
    uplink->awaits_answer = false;
    watcher_recheck(&uplink->watcher);
}

static void on_found(uv_getaddrinfo_t *lookup, int status, struct addrinfo *found)
{
    struct uplink *uplink = lookup->data;
    uplink->is_looking_up = false;
    uplink->dialled_ms = uv_now(lookup->loop);
    if (status == 0 && !uplink->is_closing)
        connect_to(uplink, ((const struct sockaddr_in *)found->ai_addr)->sin_addr);
    else if (!uplink->is_closing)
        service_warn(uplink->service, "cannot find %s: %s", uplink->address.host,
                     uv_strerror(status));
    uv_freeaddrinfo(found);
}

void uplink_dial(struct uplink *uplink)
{
    uv_loop_t *loop = &uplink->service->loop;
    struct addrinfo hints = {.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
    struct in_addr host;
    uplink->dialled_ms = uv_now(loop);
    uplink->lookup.data = uplink;

    /* A number needs no look-up, and so no pool of threads. */
    if (inet_pton(AF_INET, uplink->address.host, &host) == 1)
        connect_to(uplink, host);
    else if (!uplink->is_looking_up)
        uplink->is_looking_up = uv_getaddrinfo(loop, &uplink->lookup, on_found,
                                               uplink->address.host, NULL, &hints) == 0;
}

void uplink_cancel(struct uplink *uplink)
{
    uplink->is_closing = true;
    if (uplink->is_looking_up)
        uv_cancel((uv_req_t *)&uplink->lookup);
}

void uplink_close(struct uplink *uplink)
{
    socket_close(uplink->socket);
}
