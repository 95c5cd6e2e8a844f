/* The files of the page, which embed.sh builds into the program. */
#pragma once

#include <stddef.h>

struct asset {
    const char *name; /* NULL ends the table */
    const unsigned char *bytes;
    size_t length;
};

extern const struct asset assets[];
