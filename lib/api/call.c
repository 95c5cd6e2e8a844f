#include "lib/api/call.h"

#include <stdio.h>

#include "config.h"

const char *ofcnet_version(void)
{
    return OFCNET_VERSION;
}

locale_t call_enter(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", NULL));
}

void call_leave(locale_t callers)
{
    freelocale(uselocale(callers));
}

enum ofcnet_status call_result(enum ofcnet_status status, const struct error *cause,
                               struct ofcnet_error *error)
{
    if (error && status != OFCNET_OK) {
        error->status = status;
        snprintf(error->message, sizeof error->message, "%s", cause->text);
    }
    return status;
}
