#include "cli/batch/reading.h"

#include <stdlib.h>
#include <string.h>

/* 1 µHz or 1 W: a thousandth or less of what counts as settled, and above the solvers' errors. */
#define PHYSICAL_RESOLUTION 1e-6

/* A cost goes with the square of a power. */
#define OTHER_RESOLUTION (PHYSICAL_RESOLUTION * PHYSICAL_RESOLUTION)

/* What follows the first dot can be a user's name for a unit. */
static bool head_holds(const char *key, const char *part)
{
    const char *found = strstr(key, part);
    return found && found < key + strcspn(key, ".");
}

bool key_needs_optimum(const char *key)
{
    return head_holds(key, "optimal_") || head_holds(key, "dispatch_") ||
           strcmp(key, "settling_s.dispatch") == 0;
}

double key_resolution(const char *key)
{
    bool is_physical = head_holds(key, "_hz") || head_holds(key, "_mw") || head_holds(key, "_mvar");
    return is_physical ? PHYSICAL_RESOLUTION : OTHER_RESOLUTION;
}

static int ascending(const void *first, const void *second)
{
    double first_value = *(const double *)first;
    double second_value = *(const double *)second;
    return (first_value > second_value) - (first_value < second_value);
}

struct spread spread_of(double *values, size_t count)
{
    qsort(values, count, sizeof *values, ascending);
    return (struct spread){values[0], (values[(count - 1) / 2] + values[count / 2]) / 2,
                           values[count - 1]};
}
