/* Divides with GNU MPC, rounding as a binary format does, subnormals included. */
#include <mpc.h>
#include <stddef.h>

/* Replaces each of the n pairs of doubles in x by its quotient by the pair a. */
void divide(int precision, int max_exponent, const double *a, double *x, size_t n) {
    mpc_t numerator, divisor, quotient;
    mpc_init2(numerator, 53);
    mpc_init2(divisor, 53);
    mpc_init2(quotient, precision);
    mpc_set_d_d(divisor, a[0], a[1], MPC_RNDNN);
    const mpfr_exp_t emin = mpfr_get_emin(), emax = mpfr_get_emax();
    for (size_t i = 0; i < n; i++, x += 2) {
        mpc_set_d_d(numerator, x[0], x[1], MPC_RNDNN);
        int inexact = mpc_div(quotient, numerator, divisor, MPC_RNDNN);
        mpfr_ptr parts[] = {mpc_realref(quotient), mpc_imagref(quotient)};
        int directions[] = {MPC_INEX_RE(inexact), MPC_INEX_IM(inexact)};
        mpfr_set_emin(3 - max_exponent - precision);
        mpfr_set_emax(max_exponent + 1);
        for (int k = 0; k < 2; k++) {
            mpfr_subnormalize(parts[k], mpfr_check_range(parts[k], directions[k], MPFR_RNDN), MPFR_RNDN);
        }
        mpfr_set_emin(emin);
        mpfr_set_emax(emax);
        for (int k = 0; k < 2; k++) x[k] = mpfr_get_d(parts[k], MPFR_RNDN);
    }
    mpc_clear(numerator);
    mpc_clear(divisor);
    mpc_clear(quotient);
}
