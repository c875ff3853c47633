% Algorithm 3.1 in MATLAB or Octave on csizmadia:4.
% The marked lines export its run for `lcp-ref validate`.

n = 4; kappa = 3/4; epsilon = 1e-5;
M = eye(n) - tril(ones(n), -1);
x = ones(n, 1); s = ones(n, 1); m = 1;
theta = 1 / (4 * (1 + 4 * kappa) * sqrt(n));

X = x'; S = s'; mu = m;                                    % export: the start
while x' * s > epsilon
    xs = x .* s;
    dx = (diag(s) + diag(x) * M) \ (xs .* (m - xs) ./ (2 * xs - m));   % (24)
    x = x + dx; s = s + M * dx;
    dx = (diag(s) + diag(x) * M) \ (-x .* s / 2);                      % (27)
    x = x + theta * dx; s = s + theta * (M * dx);
    m = (1 - theta / 2) * m;
    X(end + 1, :) = x'; S(end + 1, :) = s'; mu(end + 1) = m;   % export: each iterate
end
save('run.mat', 'X', 'S', 'mu', '-v7');                    % export
