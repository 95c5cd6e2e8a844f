/* The services and networks of a cluster in containers, as a Compose file or a Swarm stack. */
#pragma once

#include "cli/compose/secrets.h"
#include "common/base/buffer.h"

/* Every text in it is valid UTF-8. */
struct layout {
    struct arena *arena;
    const struct communication *communication;
    struct placement placement;
    struct secrets secrets;
    bool is_swarm;
    const char *checkout;           /* to build the image from, or NULL */
    const char *law_path;           /* of a law from a file, on the host; or NULL */
    const char *container_law_path; /* the same file as the containers see it; needs no quoting */

    /* The scenario is exactly one of these. */
    const char *shipped_name;
    const char *document;
    const char *document_path; /* as seen from the Compose file */
};

void layout_write(const struct layout *layout, struct buffer *out);
