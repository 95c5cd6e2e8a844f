/* What the encoder and the decoder of frames must agree on. */
#pragma once

enum measurement_flag {
    MEASUREMENT_STANDBY = 1,
    MEASUREMENT_WANTS_STATUS = 2,
    MEASUREMENT_OBEYED = 4,
    MEASUREMENT_TAKES_COUNTS = 8,
    MEASUREMENT_SETPOINT_AGE = 16, /* for each tick of it: the upper twelve bits are a number */
};

enum report_flag {
    REPORT_STANDBY = 1,
    REPORT_READY = 2,
    REPORT_DIVERGED = 4,
    REPORT_HAS_SETPOINTS = 8,
    REPORT_HAS_STATUS = 16,
    REPORT_AT_CEILING = 32,
    REPORT_HAS_COUNTS = 64,
    REPORT_HAS_FAILURE = 128,
};

enum link_flag {
    LINK_MUTE = 1,
    LINK_HEARS = 2,
    LINK_REACHED = 4,
    LINK_STANDBY = 8,
    LINK_HELD = 16, /* for each message held back: the upper twelve bits are a number */
};

enum refusal_flag {
    REFUSAL_FINAL = 1,
};
