/* Algorithm 3.1 of Darvay, Illés and Rigó in plain C, printing its run for `lcp-ref validate`.
 *
 *   cc -O2 algorithm_3_1.c -o algorithm_3_1 -lm
 *   ./algorithm_3_1 N KAPPA DIGITS < problem.txt > run.csv
 *
 * The input is the N rows of [M q]. The start is x = e, so q + Me must be near a multiple of e.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define MAX_N 100
#define EACH(i) for (int i = 0; i < n; i++)

static int n;
static double M[MAX_N][MAX_N], q[MAX_N], x[MAX_N], s[MAX_N], mu;

/* Solve ds = M dx and S dx + X ds = a, and move by `length` along (dx, ds). */
static void newton_step(const double *a, double length) {
    static double A[MAX_N][MAX_N + 1];
    double dx[MAX_N];
    EACH(i) {
        EACH(j) A[i][j] = x[i] * M[i][j];
        A[i][i] += s[i];
        A[i][n] = a[i];
    }
    EACH(j) { /* elimination with partial pivoting */
        int pivot = j;
        for (int i = j + 1; i < n; i++)
            if (fabs(A[i][j]) > fabs(A[pivot][j])) pivot = i;
        for (int c = j; c <= n; c++) {
            double kept = A[j][c];
            A[j][c] = A[pivot][c];
            A[pivot][c] = kept;
        }
        for (int i = j + 1; i < n; i++)
            for (int c = n; c >= j; c--) A[i][c] -= A[i][j] / A[j][j] * A[j][c];
    }
    for (int i = n - 1; i >= 0; i--) {
        dx[i] = A[i][n];
        for (int j = i + 1; j < n; j++) dx[i] -= A[i][j] * dx[j];
        dx[i] /= A[i][i];
    }
    EACH(i) {
        double ds = 0;
        EACH(j) ds += M[i][j] * dx[j];
        x[i] += length * dx[i];
        s[i] += length * ds;
    }
}

static void corrector(void) { /* (24) */
    double a[MAX_N];
    EACH(i) {
        double xs = x[i] * s[i];
        a[i] = xs * (mu - xs) / (2 * xs - mu);
    }
    newton_step(a, 1);
}

static void predictor(double theta) { /* (27) and (29), and the update of mu */
    double a[MAX_N];
    EACH(i) a[i] = -x[i] * s[i] / 2;
    newton_step(a, theta);
    mu *= 1 - theta / 2;
}

static double gap(void) {
    double sum = 0;
    EACH(i) sum += x[i] * s[i];
    return sum;
}

static void print_row(int k, int digits) {
    printf("%d,%.*g", k, digits, mu);
    EACH(i) printf(",%.*g", digits, x[i]);
    EACH(i) printf(",%.*g", digits, s[i]);
    printf("\n");
}

static double read_number(void) {
    double value;
    if (scanf("%lf", &value) == 1) return value;
    fprintf(stderr, "the input must be %d rows of %d numbers\n", n, n + 1);
    exit(2);
}

int main(int argc, char **argv) {
    if (argc != 4 || (n = atoi(argv[1])) < 1 || n > MAX_N) {
        fprintf(stderr, "usage: %s N KAPPA DIGITS < problem.txt\n", argv[0]);
        return 2;
    }
    const double kappa = atof(argv[2]), eps = 1e-5;
    const double theta = 1 / (4 * (1 + 4 * kappa) * sqrt(n));
    const int digits = atoi(argv[3]);
    EACH(i) {
        EACH(j) M[i][j] = read_number();
        q[i] = read_number();
    }
    EACH(i) {
        x[i] = 1;
        s[i] = q[i];
        EACH(j) s[i] += M[i][j];
    }
    mu = gap() / n;

    printf("k,mu");
    EACH(i) printf(",x%d", i + 1);
    EACH(i) printf(",s%d", i + 1);
    printf("\n");
    print_row(0, digits);
    for (int k = 1; gap() > eps; k++) {
        corrector();
        predictor(theta);
        print_row(k, digits);
    }
    return 0;
}
