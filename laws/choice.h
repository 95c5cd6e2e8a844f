/*
 * Gives a scenario its law, which it needs in order to run. One that is only shown, such as a
 * recording's, does without, and so never loads the code that it names.
 */
#pragma once

#include "readers/scenario.h"

/* The row of an option table that collects --set for scenario_open(). */
#define SET_OPTION(settings) \
    ROW("set", "KEY=VALUE", "change one value of the scenario; may be repeated", .list = (settings))

/*
 * Finds or loads the law that control.law names, and checks control.gains against it. `own`, if it
 * is not NULL, takes that law's place. Returns the scenario, or destroys it and returns NULL.
 * Accepts NULL, so that it can wrap a reader's call.
 */
struct scenario *scenario_with_law(struct scenario *scenario, const struct ofcnet_law *own,
                                   struct error *error);

/* A scenario that is ready to run, from a file or by the name of one that comes with ofcnet. */
struct scenario *scenario_open(const char *name, const struct word_list *settings,
                               struct error *error);

/*
 * A scenario to be shown, from the "scenario" and "law" of a recording's header or of gridsim's
 * reply. It has the name of its law, but no law. Takes "scenario" out of the message.
 */
struct scenario *scenario_from_message(cJSON *message, const char *source, struct error *error);
