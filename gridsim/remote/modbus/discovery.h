/* The SunSpec preset: asks a device where its registers are. */
#pragma once

#include "gridsim/remote/modbus/connection.h"

/* Fills the connection's map. A unit that is driven must be rated for its limits, and revert. */
bool sunspec_discover(struct connection *connection, struct error *error);
