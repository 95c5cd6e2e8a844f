/* Runs the part of MATLAB that case files use: a function line, then assignments. */
#pragma once

#include "readers/matpower/workspace.h"

/* `workspace` starts with only its arena set. A NUL must follow the text. Errors give the line. */
bool script_run(struct workspace *workspace, const char *text, size_t length, struct error *error);
