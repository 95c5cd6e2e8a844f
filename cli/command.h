/* The subcommands of ofcnet, and what they share. */
#pragma once

#include "common/base/buffer.h"
#include "common/base/log.h"
#include "common/base/options.h"
#include "readers/scenario.h"

struct command {
    const char *name;
    const char *summary;
    int (*run)(int argc, char **argv); /* argv[0] is the name; returns the exit status */
};

extern const struct command check_command;
extern const struct command compose_command;
extern const struct command convert_command;
extern const struct command dashboard_command;
extern const struct command import_command;
extern const struct command inject_command;
extern const struct command keys_command;
extern const struct command optimum_command;
extern const struct command plant_command;
extern const struct command report_command;
extern const struct command run_command;
extern const struct command schema_command;
extern const struct command sim_command;
extern const struct command study_command;
extern const struct command sweep_command;
extern const struct command watch_command;
extern const struct command waveforms_command;

struct file_text {
    const char *path; /* as the user named it, or "-" */
    const struct buffer *text;
};

/* Writes all of the files, or on failure none. Logs a failure, and returns the exit status. */
int command_write_files(const struct file_text *files, size_t count, bool force);
int command_write_file(const char *path, const struct buffer *text, bool force);

/* A subcommand's words as they would be typed to a shell, for a page to say how it was made. */
const char *command_line_text(struct arena *arena, int argc, char **argv);
