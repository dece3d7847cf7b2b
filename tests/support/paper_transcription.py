"""The paper in dense matrices, sharing no code with the binary. Names are the paper's."""

import numpy as np

WORD = 2**64 - 1


class Twister:
    """MT19937-64 (Nishimura and Matsumoto), and the draws that docs/paper.md builds on it."""

    def __init__(self, seed):
        self.state = [seed]
        for i in range(1, 312):
            last = self.state[-1]
            self.state.append((6364136223846793005 * (last ^ last >> 62) + i) & WORD)
        self.at = 0

    def word(self):
        state, i = self.state, self.at
        x = state[i] >> 31 << 31 | state[(i + 1) % 312] & (2**31 - 1)
        y = state[i] = state[(i + 156) % 312] ^ x >> 1 ^ (x & 1) * 0xB5026F5AA96619E9
        self.at = (i + 1) % 312
        y ^= y >> 29 & 0x5555555555555555
        y ^= y << 17 & 0x71D67FFFEDA60000
        y ^= y << 37 & 0xFFF7EEE000000000
        return y ^ y >> 43

    def chance(self, probability):
        return (self.word() >> 11) / 2**53 < probability

    def below(self, bound):
        while True:
            value, rest = divmod(self.word() * bound, 2**64)
            if rest >= 2**64 % bound:
                return value

    def shuffled(self, items):
        items = list(items)
        for last in range(len(items) - 1, 0, -1):
            other = self.below(last + 1)
            items[last], items[other] = items[other], items[last]
        return items

    def g(self, P, p):
        rows = [i for i in range(len(P)) if self.chance(p)]
        modified = P.copy()
        modified[rows] = P[self.shuffled(rows)]
        return modified

    def h(self, z, p):
        return np.array([1 - bit if self.chance(p) else bit for bit in z])


def algorithm_2(Q, A, annealer, rng, *, p_delta, eta, q, N, lambda0, i_max, N_max, d_min,
                map_back="correct", tabu="binary"):  # fmt: skip
    """Yields each iteration's state. A has ones on its diagonal."""
    eye = np.eye(len(Q), dtype=int)

    def f_Q(x):
        return x @ Q @ x

    def penalty(z):
        z = 2 * z - 1 if tabu == "spin" else z
        return (np.outer(z, z) - eye + np.diag(z)) * (tabu != "none")

    def candidate(P, scaled_S):
        on_chip = P.T @ scaled_S @ P * A
        theta = P.T @ Q @ P * A + (ising_to_binary(on_chip) if tabu == "spin" else on_chip)
        return (P if map_back == "correct" else P.T) @ annealer(theta)

    p = 1
    P1, P2 = rng.g(eye, p), rng.g(eye, p)
    z1, z2 = candidate(P1, 0 * eye), candidate(P2, 0 * eye)
    z_star, P_star, z = (z1, P1, z2) if f_Q(z1) < f_Q(z2) else (z2, P2, z1)
    S = penalty(z) if f_Q(z1) != f_Q(z2) else 0 * eye
    e, d, i, lam = 0, 0, 0, lambda0
    while True:
        if i % N == 0:
            p -= eta * (p - p_delta)
        P = rng.g(P_star, p)
        z = candidate(P, lam * S)
        if rng.chance(q):
            z = rng.h(z, p)
        f, f_star = f_Q(z), f_Q(z_star)
        if (z != z_star).any():
            if f < f_star:
                S = S + penalty(z_star)
                z_star, P_star, e, d = z, P, 0, 0
            else:
                d += 1
                if rng.chance((p - p_delta) ** float(f - f_star)):
                    z_star, P_star, e = z, P, 0
            lam = min(lambda0, lambda0 / (2 + i - e))
        else:
            e += 1
        i += 1
        bits = "".join(map(str, z))
        yield {
            "candidate": bits,
            "f": f,
            "f_star": f_Q(z_star),
            "p": p,
            "lambda": lam,
            "e": e,
            "d": d,
        }
        if i == i_max or (e + d >= N_max and d < d_min):
            return


def ising_to_binary(S):
    """Fields on the diagonal and couplings off it, with 2x - 1 put for each spin."""
    h = np.diag(S)
    J = S - np.diag(h)
    return 4 * J + np.diag(2 * h - 2 * J.sum(axis=0) - 2 * J.sum(axis=1))


def npp_matrix(numbers):
    s = np.array(numbers, dtype=object)
    return np.outer(s, s) - sum(numbers) * np.diag(s)


def permutation_matrix(flow, distance, A):
    """Q and the constant of the Hamiltonian, over the bits of an n x n table read by rows."""
    n = len(flow)
    eye, ones = np.eye(n, dtype=int), np.ones((n, n), dtype=int)
    constraints = np.kron(eye, ones) + np.kron(ones, eye) - 4 * np.eye(n * n, dtype=int)
    return np.kron(flow, distance) + A * constraints, 2 * n * A


def tsp_matrix(D, A):
    return permutation_matrix(np.roll(np.eye(len(D), dtype=int), 1, axis=1), D, A)


def refinement(x, n, rng):
    R = [list(np.flatnonzero(row)) for row in np.reshape(x, (n, n))]
    s = [R_i[0] if len(R_i) == 1 else -1 for R_i in R]
    for i in range(n):
        D_i = [node for node in R[i] if node not in s]
        if len(R[i]) > 1 and D_i:
            s[i] = D_i[rng.below(len(D_i))]
    for node in range(n):
        for j in rng.shuffled(j for j in range(n) if s[j] == node)[1:]:
            s[j] = -1
    L = [node for node in range(n) if node not in s]
    return [node if node != -1 else L.pop(rng.below(len(L))) for node in s]
