/* Writes a study's folder: report.html, summary.md, results.json, and each figure and table. */
#pragma once

#include "cli/render/folder.h"
#include "cli/study/study.h"

#define STUDY_REPORT_NAME "report.html"

struct publication {
    struct folder folder;
    bool has_no_figures; /* then only their CSV files are written */
    const char *command; /* shown in the report */
};

/* Before the runs: makes the folder, and fails if a file in it would be lost. */
bool publication_prepare(struct publication *publication, const struct study *study,
                         struct error *error);

bool publication_write(struct publication *publication, const struct study *study,
                       struct error *error);
