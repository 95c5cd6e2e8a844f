/* The subcommands of ofcnet, and what they share. */
#pragma once

#include "common/base/log.h"
#include "common/base/options.h"
#include "common/model/scenario.h"

struct command {
    const char *name;
    const char *summary;
    int (*run)(int argc, char **argv); /* argv[0] is the name; returns the exit status */
};

extern const struct command check_command;
extern const struct command compose_command;
extern const struct command dashboard_command;
extern const struct command import_command;
extern const struct command inject_command;
extern const struct command keys_command;
extern const struct command optimum_command;
extern const struct command report_command;
extern const struct command run_command;
extern const struct command schema_command;
extern const struct command sim_command;
extern const struct command study_command;
extern const struct command sweep_command;
extern const struct command watch_command;
extern const struct command waveforms_command;
