"""GMRES for (1 + G·T)·field = exciting field, in the precision of its arguments.

Short recurrences for symmetric matrices would need less memory, but they break down under an oblique plane wave.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular

from ragen.common.units import Complexes

FIRST_RUN = 100  # iterations before the first restart; usual arrays need fewer
LONGEST_RUN, RUN_BYTES = 600, 400_000_000  # later runs keep more, where that is too few to see every resonance
STALLED = 0.99  # a restart that leaves this much of the residual has reached the limit of the method or of rounding

Operator = Callable[[Complexes], Complexes]
Watcher = Callable[[int, float], None]  # iterations so far, and the residual as a share of the exciting field


def gmres(
    scatter: Operator,
    preconditioner: Callable[[bool], Operator],
    exciting: Complexes,
    guess: Complexes | None,
    tolerance: float,
    most: int,
    watcher: Watcher,
) -> tuple[Complexes, int, float]:
    """The x for which x + scatter(x) is `exciting`; the iterations; and the true residual, as a share of `exciting`.

    `preconditioner` is told whether the problem has proved hard, and gives a rough inverse of 1 + scatter.
    """
    scale = float(np.linalg.norm(exciting))
    if scale == 0:
        return np.zeros_like(exciting), 0, 0.0
    fields, residual, iterations, before = np.zeros_like(exciting), exciting, 0, math.inf
    if guess is not None:
        # Scaled to fit best, a guess does no harm even if the exciting field has changed its level or its phase.
        answered = guess + scatter(guess)
        share = np.vdot(answered, exciting) / (np.vdot(answered, answered) or 1)
        fields, residual = share * guess, exciting - share * answered

    def go_on(left: float) -> bool:
        nonlocal iterations
        iterations += 1
        watcher(iterations, left / scale)
        return left > 0.95 * tolerance * scale and iterations < most

    while True:
        left = float(np.linalg.norm(residual)) / scale
        has_stalled = left > STALLED * before and iterations != FIRST_RUN
        if not left > tolerance or has_stalled or iterations >= most:
            return fields, iterations, left
        is_hard = iterations >= FIRST_RUN
        run = longest_run(residual.nbytes) if is_hard else FIRST_RUN
        fields, before = fields + _run(scatter, preconditioner(is_hard), residual, run, go_on), left
        residual = exciting - fields - scatter(fields)


def longest_run(vector_bytes: int) -> int:
    return min(max(RUN_BYTES // vector_bytes, FIRST_RUN), LONGEST_RUN)


def _run(
    scatter: Operator, roughly_solved: Operator, residual: Complexes, run: int, go_on: Callable[[float], bool]
) -> Complexes:
    basis = np.empty((run + 1, residual.size), residual.dtype)
    triangle, turns = np.zeros((run, run), complex), np.eye(run + 1, dtype=complex)
    start = float(np.linalg.norm(residual))
    basis[0] = residual.ravel() / start
    for count in range(1, run + 1):
        # The 1 of the matrix is added afterwards. Less then cancels, and one pass of Gram-Schmidt is enough.
        rough = roughly_solved(basis[count - 1].reshape(residual.shape))
        new = rough.ravel() - basis[count - 1] + scatter(rough).ravel()
        overlaps = (basis[:count] @ new.conj()).conj()
        new -= overlaps @ basis[:count]
        length = math.sqrt(np.vdot(new, new).real)
        column = turns[:count, :count] @ overlaps + turns[:count, count - 1]
        diagonal = math.hypot(abs(column[-1]), length)
        turn = np.array([[column[-1].conjugate(), length], [-length, column[-1]]]) / diagonal
        turns[count - 1 : count + 1] = turn @ turns[count - 1 : count + 1]
        triangle[:count, count - 1] = column
        triangle[count - 1, count - 1] = diagonal
        if not go_on(start * abs(turns[count, 0])):
            break
        np.multiply(new, 1 / length, out=basis[count])
    shares = solve_triangular(triangle[:count, :count], start * turns[:count, 0], check_finite=False)
    return roughly_solved((shares.astype(basis.dtype) @ basis[:count]).reshape(residual.shape))
