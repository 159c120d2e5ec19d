/* A library that carries one routine of LAPACK and no ILAVER, as PyTorch does. Its integers are INT.
 * The routine only checks its arguments, and has its own way to report them. */
int complaints;

void dgetrf_(const INT *m, const INT *n, double *a, const INT *lda, INT *ipiv, INT *info) {
    (void)a, (void)ipiv;
    *info = *m < 0 ? -1 : *n < 0 ? -2 : *lda < 1 || *lda < *m ? -4 : 0;
    complaints += *info != 0;
}
