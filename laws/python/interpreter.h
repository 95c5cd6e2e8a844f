/*
 * A Python process that holds one law, and answers requests over a socket pair. Its other half is
 * python/ofcnet/laws/_host.py. Running it apart keeps Python out of the programs' dependencies.
 */
#pragma once

#include <sys/types.h>

#include "common/base/buffer.h"
#include "common/base/error.h"

enum request_to_python {
    PYTHON_GREET,
    PYTHON_LOAD,
    PYTHON_TUNE,
    PYTHON_STEP,
};

/* A zeroed one has not been started. */
struct interpreter {
    pid_t owner;   /* the process that started it, which after a fork is not this one */
    pid_t process; /* 0 once it has ended */
    int socket;
    struct buffer reply;
};

/* First lets go of any earlier process. The error says how to get what is missing. */
bool interpreter_start(struct interpreter *interpreter, struct error *error);
void interpreter_stop(struct interpreter *interpreter);

/* Waits for `reply`. If the law raises an exception, Python prints it and the error sums it up. */
bool interpreter_ask(struct interpreter *interpreter, enum request_to_python kind,
                     const struct buffer *request, struct error *error);
