/* The subcommands of ofcnet, and what they share. */
#pragma once

#include "commands.h"
#include "common/base/log.h"
#include "common/base/options.h"
#include "common/model/scenario.h"

struct command {
    const char *name;
    const char *summary;
    int (*run)(int argc, char **argv); /* argv[0] is the name; returns the exit status */
};

/* cli/meson.build lists the commands; each defines `const struct command NAME_command`. */
#define DECLARE_COMMAND(name) extern const struct command name##_command;
FOR_EACH_COMMAND(DECLARE_COMMAND)
