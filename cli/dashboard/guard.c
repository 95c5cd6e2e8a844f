#include "cli/dashboard/guard.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "common/net/address.h"

#define DIGITS "0123456789"
#define TOKEN_LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz" DIGITS "-._~"
#define IPV6_LOOPBACK "[::1]"

enum {
    SHORTEST_TOKEN = 8,
    LONGEST_TOKEN = 128
};

static bool make_token(struct guard *guard, struct arena *arena, struct error *error)
{
    unsigned long long random[2];
    if (getrandom(random, sizeof random, 0) != (ssize_t)sizeof random)
        return fail(error, "cannot make a token: %s", strerror(errno));
    guard->token = arena_printf(arena, "%016llx%016llx", random[0], random[1]);
    return true;
}

bool guard_choose_token(struct guard *guard, const char *given, struct arena *arena,
                        struct error *error)
{
    const char *inherited = getenv("OFCNET_TOKEN");
    guard->token = !given && inherited && *inherited ? inherited : given;
    if (!guard->token)
        return !guard->is_exposed || make_token(guard, arena, error);

    size_t length = strspn(guard->token, TOKEN_LETTERS);
    if (guard->token[length] != '\0' || length < SHORTEST_TOKEN || length > LONGEST_TOKEN)
        return fail(error, "%s: a token is %d to %d letters, digits or any of - . _ ~",
                    given ? "--token" : "OFCNET_TOKEN", SHORTEST_TOKEN, LONGEST_TOKEN);
    return true;
}

/* Copies the name out of NAME or NAME:PORT. */
static bool take_name(const char *host, char name[HOST_SIZE])
{
    bool is_ipv6_loopback = strncmp(host, IPV6_LOOPBACK, strlen(IPV6_LOOPBACK)) == 0;
    size_t length = is_ipv6_loopback ? strlen(IPV6_LOOPBACK) : strcspn(host, ":");
    const char *rest = host + length;
    if (*rest == ':')
        rest += 1 + strspn(rest + 1, DIGITS);
    if (length >= HOST_SIZE || *rest != '\0')
        return false;
    memcpy(name, host, length);
    name[length] = '\0';
    return true;
}

bool guard_knows_host(const struct guard *guard, const char *host)
{
    char name[HOST_SIZE];
    struct in_addr number;
    if (!host || !take_name(host, name))
        return false;
    for (size_t i = 0; i < guard->hosts.count; i++)
        if (strcasecmp(name, guard->hosts.words[i]) == 0)
            return true;
    if (inet_pton(AF_INET, name, &number) == 1)
        return guard->is_exposed || is_loopback(number);
    return strcasecmp(name, "localhost") == 0 || strcmp(name, IPV6_LOOPBACK) == 0;
}

/* The time that it takes says nothing about how much of the token was right. */
bool guard_admits_token(const struct guard *guard, const char *token)
{
    if (!guard->token)
        return true;
    if (!token || strlen(token) != strlen(guard->token))
        return false;
    unsigned difference = 0;
    for (size_t i = 0; token[i]; i++)
        difference |= (unsigned char)token[i] ^ (unsigned char)guard->token[i];
    return difference == 0;
}

const char *url_after_scheme(const char *url)
{
    static const char *const schemes[] = {"http://", "https://"};
    for (size_t i = 0; i < COUNT_OF(schemes); i++)
        if (strncmp(url, schemes[i], strlen(schemes[i])) == 0)
            return url + strlen(schemes[i]);
    return NULL;
}

bool origin_is_own(const char *origin, const char *host)
{
    if (!origin)
        return true;
    const char *authority = url_after_scheme(origin);
    return authority && host && strcasecmp(authority, host) == 0;
}
