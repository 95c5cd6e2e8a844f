/* Tells a case that was saved after a power flow from one that only has starting values. */
#pragma once

#include "readers/case/case.h"

/* Do the stored voltages balance the power at the buses, to a thousandth of the load? */
bool case_is_solved(const struct power_case *source);
