/* What every call into the library does on its way in and out. */
#pragma once

#include <locale.h>

#include "common/base/error.h"
#include "ofcnet/ofcnet.h"

/*
 * Puts the calling thread alone in the C locale, since strtod() and printf() would follow the
 * program's. Returns the locale to hand back.
 */
locale_t call_enter(void);
void call_leave(locale_t callers);

/* Passes `cause` on to the caller, unless `status` is OFCNET_OK. Returns `status`. */
enum ofcnet_status call_result(enum ofcnet_status status, const struct error *cause,
                               struct ofcnet_error *error);
