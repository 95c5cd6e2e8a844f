#include "common/model/series.h"

double series_at(const struct series *series, double time_s)
{
    const struct series_point *before = series->points;
    const struct series_point *after = before + series->count - 1;
    if (time_s <= before->time_s)
        return before->value;
    if (time_s >= after->time_s)
        return after->value;

    while (after - before > 1) {
        const struct series_point *middle = before + (after - before) / 2;
        if (middle->time_s <= time_s)
            before = middle;
        else
            after = middle;
    }
    double share = (time_s - before->time_s) / (after->time_s - before->time_s);
    return before->value + share * (after->value - before->value);
}
