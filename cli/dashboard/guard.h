/*
 * Decides who may use the dashboard. Any web page can make its visitor's browser send requests to
 * loopback: directly, which Origin gives away, or under a name of its own that it points there,
 * which Host gives away. Beyond loopback, anyone can send anything, and only the token counts.
 */
#pragma once

#include <netinet/in.h>

#include "common/base/error.h"
#include "common/base/memory.h"
#include "common/base/options.h"

struct guard {
    bool is_exposed;        /* listening beyond loopback */
    const char *token;      /* NULL if none is asked for */
    struct word_list hosts; /* names to answer to, beside localhost */
};

/* Takes `given`, or else $OFCNET_TOKEN, or else makes a token if the guard is exposed. */
bool guard_choose_token(struct guard *guard, const char *given, struct arena *arena,
                        struct error *error);

/* Each takes a header's value, or NULL. Any port passes: tunnels and containers change it. */
bool guard_knows_host(const struct guard *guard, const char *host);
bool guard_admits_token(const struct guard *guard, const char *token);

/* Programs other than browsers send no origin, and pass. */
bool origin_is_own(const char *origin, const char *host);

/* What follows "http://" or "https://"; NULL if it starts with neither. */
const char *url_after_scheme(const char *url);

static inline bool is_loopback(struct in_addr number)
{
    return ntohl(number.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}
