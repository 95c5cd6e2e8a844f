/* A bus as its law sees it: filled in from the briefing and the measurements. */
#pragma once

#include "common/wire/briefing.h"
#include "common/wire/messages.h"

struct law_view {
    struct ofcnet_bus bus;
    struct arena arena;
    struct arena law_arena; /* what the law has allocated since it last started */
    struct buffer briefing_json;
};

/*
 * The briefing must suit the law. The view borrows nothing from it, and must not move. What every
 * step reads goes into `home`, which must outlive the view.
 */
void law_view_init(struct law_view *view, const struct briefing *briefing,
                   const struct ofcnet_law *law, struct arena *home);
void law_view_release(struct law_view *view);

/* Shows a scripted law the briefing that is now in force. */
void law_view_brief(struct law_view *view, const struct briefing *briefing,
                    const struct ofcnet_law *law);

/* Clears all that is the law's own. The readings and the received values stay. */
void law_view_restart(struct law_view *view, const struct ofcnet_law *law);

void law_view_read(struct law_view *view, const struct measurement *measurement, bool is_obeyed);

/* Is all that the law has put out a number that a frame may hold? */
bool law_view_fits_frames(const struct law_view *view);
