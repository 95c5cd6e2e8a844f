#include "common/net/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
#include "common/model/grid.h"

#define DIGITS "0123456789"
#define SCHEME "tcp://"

static bool is_number(const char *text)
{
    return text[0] != '\0' && text[strspn(text, DIGITS)] == '\0';
}

bool address_parse(struct address *address, const char *text, int default_port, struct error *error)
{
    const char *colon = strchr(text, ':');
    const char *port = colon ? colon + 1 : NULL;
    size_t host_length = strcspn(text, ":");
    if (is_number(text)) {
        port = text;
        host_length = 0;
    }
    long number = port ? strtol(port, NULL, 10) : default_port;
    if (host_length >= HOST_SIZE || (port && !is_number(port)) || number > HIGHEST_BASE_PORT)
        return fail(error, "\"%.60s\" is not HOST or HOST:PORT", text);

    address->port = (int)number;
    if (host_length == 0)
        snprintf(address->host, HOST_SIZE, LOOPBACK);
    else
        snprintf(address->host, HOST_SIZE, "%.*s", (int)host_length, text);
    return true;
}

bool address_resolve(const char *host, struct in_addr *number, struct error *error)
{
    struct addrinfo hints = {.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
    struct addrinfo *found = NULL;
    int status = getaddrinfo(host, NULL, &hints, &found);
    if (status != 0)
        return fail(error, "cannot find the host \"%s\": %s", host, gai_strerror(status));
    *number = ((const struct sockaddr_in *)found->ai_addr)->sin_addr;
    freeaddrinfo(found);
    return true;
}

bool address_resolve_listener(const char *host, bool protected, struct in_addr *number,
                              struct error *error)
{
    if (!address_resolve(host, number, error))
        return false;
    bool is_loopback = ntohl(number->s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return is_loopback || protected ||
           fail(error,
                "anyone who can reach %s could steer the grid; add --keys (see \"ofcnet keys\"), "
                "or --insecure on a network that you trust",
                host);
}

struct endpoint endpoint_of(struct in_addr number, int port)
{
    char host[INET_ADDRSTRLEN];
    struct endpoint endpoint;
    inet_ntop(AF_INET, &number, host, sizeof host);
    snprintf(endpoint.text, sizeof endpoint.text, SCHEME "%s:%d", host, port);
    return endpoint;
}

bool endpoint_is_numeric(const char *text)
{
    struct address address;
    struct in_addr number;
    struct error error;
    return strncmp(text, SCHEME, strlen(SCHEME)) == 0 &&
           address_parse(&address, text + strlen(SCHEME), 0, &error) &&
           inet_pton(AF_INET, address.host, &number) == 1 &&
           strcmp(endpoint_of(number, address.port).text, text) == 0;
}

/* 0 if there is no valid id at `*text`. */
static long take_id(const char **text)
{
    char *end = NULL;
    if (!isdigit((unsigned char)**text))
        return 0;
    long id = strtol(*text, &end, 10);
    *text = end;
    return id <= INT32_MAX ? id : 0;
}

bool parse_bus_list(const char *text, int **ids, size_t *count, struct error *error)
{
    *ids = NULL;
    *count = 0;
    for (const char *rest = text;; rest++) {
        long first = take_id(&rest);
        long last = first;
        if (*rest == '-') {
            rest++;
            last = take_id(&rest);
        }
        if (first == 0 || last < first || (*rest != ',' && *rest != '\0'))
            return fail(error, "\"%.60s\" is not a list of buses such as 3,7,10-12", text);
        if (*count + (size_t)(last - first) >= GRID_MAX_BUSES)
            return fail(error, "more than the limit of %d buses", GRID_MAX_BUSES);

        *ids = reallocate(*ids, *count + (size_t)(last - first) + 1, sizeof **ids);
        for (long id = first; id <= last; id++)
            (*ids)[(*count)++] = (int)id;
        if (*rest == '\0')
            return true;
    }
}
