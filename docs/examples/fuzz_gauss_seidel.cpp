// Projected Gauss-Seidel behind `lcp-ref fuzz --command`.
//   c++ -O1 -o gauss_seidel docs/examples/fuzz_gauss_seidel.cpp
//   lcp-ref fuzz --command ./gauss_seidel --matrices contact
// To test your own solver, replace solve() and keep main().

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <vector>

using Vector = std::vector<double>;

// M is stored by rows. Returns whether x solves the problem.
bool solve(const Vector& M, const Vector& q, Vector& x) {
    const size_t n = q.size();
    for (int sweep = 0; sweep < 10000; ++sweep) {
        double change = 0;
        for (size_t i = 0; i < n; ++i) {
            double s = q[i];
            for (size_t j = 0; j < n; ++j) s += M[i * n + j] * x[j];
            if (M[i * n + i] <= 0 && s < 0) return false;
            const double next = M[i * n + i] > 0 ? std::max(0.0, x[i] - s / M[i * n + i]) : 0;
            if (!(next < 1e100)) return false;
            change = std::max(change, std::abs(next - x[i]));
            x[i] = next;
        }
        if (change < 1e-10) return true;  // a common test, and one that the fuzzer faults
    }
    return false;
}

int main() {
    // The input is {"M": [rows], "q": [...]}: n * n numbers, and then n more.
    Vector numbers;
    double value;
    for (int c; (c = std::getchar()) != EOF;) {
        if (c != '-' && (c < '0' || c > '9')) continue;
        std::ungetc(c, stdin);
        if (std::scanf("%lf", &value) == 1) numbers.push_back(value);
    }
    const size_t n = std::sqrt(numbers.size());
    const Vector M(numbers.begin(), numbers.end() - n), q(numbers.end() - n, numbers.end());

    Vector x(n, 0.0);
    if (!solve(M, q, x)) {
        std::puts("\"gave-up\"");  // print null only if you claim that there is no solution
        return 0;
    }
    for (size_t i = 0; i < n; ++i) std::printf("%c%.17g", i ? ',' : '[', x[i]);
    std::puts("]");
}
