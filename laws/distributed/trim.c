#include "laws/distributed/trim.h"

#include "common/base/basics.h"
/* Sensor noise would widen every window, so the gap is first smoothed over this share of one. */
#define SMOOTHING_WINDOWS 0.1

/* Taking less than the whole gap keeps this outer loop calm when the links are slow. */
#define SHARE_TAKEN 0.5

void trim_update(struct trim *trim, double gap_mw, double tick_s, double window_s)
{
    if (window_s == 0)
        return;
    double share = tick_s / (SMOOTHING_WINDOWS * window_s + tick_s);
    trim->smooth_gap_mw += share * (gap_mw - trim->smooth_gap_mw);
    trim->lowest_gap_mw = at_most(trim->lowest_gap_mw, trim->smooth_gap_mw);
    trim->highest_gap_mw = at_least(trim->highest_gap_mw, trim->smooth_gap_mw);
    trim->age_s += tick_s;
    if (trim->age_s < window_s)
        return;

    double nearest_mw = clamp(trim->mw, trim->lowest_gap_mw, trim->highest_gap_mw);
    trim->mw += SHARE_TAKEN * (nearest_mw - trim->mw);
    trim->lowest_gap_mw = trim->smooth_gap_mw;
    trim->highest_gap_mw = trim->smooth_gap_mw;
    trim->age_s = 0;
}
