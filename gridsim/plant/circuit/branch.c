#include "gridsim/plant/circuit/branch.h"

#include "common/base/basics.h"

/*
 * The trapezoidal rule never damps an error that changes sign at each step. Leaning towards the new
 * derivative, in proportion to the step, makes it decay with this time constant and keeps the
 * order.
 */
#define CHATTER_S 0.005

struct stepping stepping_for(double step_s, double nominal_hz, bool has_transients)
{
    struct stepping stepping = {step_s, TWO_PI * nominal_hz, has_transients};
    if (has_transients) {
        double implicit_share = 0.5 + step_s / (4 * CHATTER_S);
        stepping.storage_scale = 1 / (stepping.nominal_rad_s * implicit_share * step_s);
        stepping.carry = (1 - implicit_share) / implicit_share;
    }
    return stepping;
}

void branch_shape(struct branch *branch, phasor impedance, const struct stepping *stepping)
{
    double reactance = cimag(impedance);
    branch->resistance = creal(impedance);
    branch->steady_impedance = rectangular(0, reactance);
    branch->is_capacitor = reactance < 0;

    double size = branch->is_capacitor ? -1 / reactance : reactance;
    branch->storage = size * stepping->storage_scale;
    phasor over_step = rectangular(branch->storage, size);
    branch->capacitor_impedance = branch->is_capacitor ? 1 / over_step : 0;
    branch->admittance =
        1 / (branch->resistance + (branch->is_capacitor ? branch->capacitor_impedance : over_step));
    branch_restart(branch);
}

void branch_settle(struct branch *branch, phasor current)
{
    branch->current = current;
    branch->stored = branch->is_capacitor ? branch->steady_impedance * current : current;
    branch_restart(branch);
}

void branch_restart(struct branch *branch)
{
    branch->memory = branch->storage * branch->stored;
    branch->history =
        branch->is_capacitor ? -branch->capacitor_impedance * branch->memory : branch->memory;
}

void branch_turn(struct branch *branch, phasor turn)
{
    branch->current *= turn;
    branch->stored *= turn;
    branch->memory *= turn;
    branch->history *= turn;
}
