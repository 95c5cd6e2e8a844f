/*
 * Three-phase quantities as complex numbers, in per unit, in Park's frame turning at the nominal
 * frequency w0. Phase a of x is Re(x exp(j w0 t)); b and c lag it by a third and two thirds of a
 * turn. With no zero sequence this is an exact change of variables, for any waveform. A steady sine
 * wave becomes a constant: its phasor.
 */
#pragma once

#include <complex.h>
#include <math.h>

typedef double complex phasor;

static inline phasor rectangular(double real, double imaginary)
{
    return __builtin_complex(real, imaginary);
}

static inline phasor unit_phasor(double angle_rad)
{
    return rectangular(cos(angle_rad), sin(angle_rad));
}

/* For the innermost loops: C's own product stops to check for infinities. */
static inline phasor times(phasor first, phasor second)
{
    return rectangular(creal(first) * creal(second) - cimag(first) * cimag(second),
                       creal(first) * cimag(second) + cimag(first) * creal(second));
}

static inline double squared_size(phasor value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* Quicker than cabs(), which guards against an overflow that per-unit values never come near. */
static inline double size_of(phasor value)
{
    return sqrt(squared_size(value));
}

static inline double active_power(phasor voltage, phasor current)
{
    return creal(voltage) * creal(current) + cimag(voltage) * cimag(current);
}

static inline double reactive_power(phasor voltage, phasor current)
{
    return cimag(voltage) * creal(current) - creal(voltage) * cimag(current);
}

/* Shortens `value` to `limit`, keeping its angle. */
static inline phasor limit_size(phasor value, double limit)
{
    return squared_size(value) > limit * limit ? value * (limit / size_of(value)) : value;
}

/* The share of the way to its input that a first-order lag covers in one step. */
static inline double lag_share(double step_s, double time_constant_s)
{
    return -expm1(-step_s / time_constant_s);
}
