#include "cli/record/input.h"

#include "cli/batch/activity.h"
#include "common/base/file.h"
#include "common/base/log.h"

#define LABEL "Reading the recording"

bool input_open(struct recording *recording, const char *path, struct error *error)
{
    struct activity activity;
    activity_start(&activity, LABEL);
    bool is_open = recording_open(recording, path, error);
    activity_end(&activity);
    return is_open;
}

static void show_share(void *activity, double share)
{
    activity_advance(activity, share);
}

bool input_scan(struct recording *recording, struct scan scan, struct error *error)
{
    struct activity activity;
    scan.show_share = show_share;
    scan.display = &activity;
    activity_start(&activity, LABEL);
    bool is_read = recording_scan(recording, &scan, error);
    activity_end(&activity);
    if (is_read && !recording->summary)
        log_line("%s: %s", recording->path, recording->cut.text);
    return is_read;
}

bool input_is_at(const struct recording *recording, const char *path)
{
    struct stat opened;
    struct stat named;
    return fstat(fileno(recording->reader.file), &opened) == 0 && stat(path, &named) == 0 &&
           file_is_same(&opened, &named);
}
