/* Modbus devices as the plant. A step hands out the setpoints and takes the newest readings. */
#pragma once

#include "gridsim/plant/plant.h"

extern const struct plant_model modbus_plant;
