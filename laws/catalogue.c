#include "ofcnet/law.h"

static const struct law *const laws[LAW_KIND_COUNT] = {
    [LAW_DISTRIBUTED] = &passive_law, [LAW_LOCAL] = &local_law,
    [LAW_DROOP] = &droop_law,         [LAW_AGC] = &agc_law,
    [LAW_DAPI] = &dapi_law,           [LAW_LEAKY] = &leaky_law,
};

const struct law *law_find(const struct briefing *briefing)
{
    if (briefing->law == LAW_DISTRIBUTED && briefing->coupling == COUPLING_DIRECT)
        return &direct_law;
    return laws[briefing->law];
}
