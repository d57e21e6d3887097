"""The far field of 625 elements on 91 × 181 angles, beside phased-array-modeling's.

pip install phased-array-modeling
python benchmarks/far_field.py
"""

import time
import tracemalloc

import numpy as np
import phased_array
from threadpoolctl import threadpool_limits

from ragen.common.units import wavenumber
from ragen.design.aperture import Aperture
from ragen.design.parts import cells_of
from ragen.radiation.array_theory import cells_radiator
from ragen.radiation.directions import to_uv
from ragen.radiation.illumination import Illumination
from ragen.radiation.sheet import array_factor


def measured(function, repeats):
    """The result, the best CPU time in ms, and the peak of memory in MB."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function()
        times.append(1000 * (time.process_time() - start))
    tracemalloc.start()
    result = function()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return result, min(times), peak


def main():
    cells, k = cells_of(Aperture(shape="rectangle", size_mm=(375, 375), period_mm=15)), wavenumber(10)
    weights = np.random.default_rng(0).normal(size=(2, len(cells), 2)) @ [1, 1j]
    theta, phi = np.meshgrid(np.linspace(0, 90, 91), np.linspace(0, 360, 181), indexing="ij")
    angles_deg, (x, y) = np.stack([theta, phi], axis=-1), cells.centres_mm.T

    radiator = cells_radiator(Illumination(cells, None, np.array([10.0]), 0, None, None, None))

    def peer():
        return phased_array.array_factor_vectorized(np.radians(theta), np.radians(phi), x, y, weights[0], k)

    def ours():
        u, v = to_uv(angles_deg).reshape(-1, 2).T
        return array_factor(cells.grid(weights[0]), k * 15 * u, k * 15 * v).reshape(theta.shape)

    def vector():
        return radiator.far_field(weights).field(to_uv(angles_deg))

    direct, peer_ms, peer_mb = measured(peer, 5)
    print(f"phased-array-modeling, array factor {peer_ms:7.1f} ms {peer_mb:6.1f} MB")
    for name, function in (("the same array factor", ours), ("the whole vector field", vector)):
        _, ms, mb = measured(function, 30)
        print(f"ragen, {name:28} {ms:7.1f} ms {mb:6.1f} MB {peer_ms / ms:5.0f} times faster")
    print(f"largest difference: {np.abs(ours() - direct).max() / np.abs(direct).max():.0e} of the peak")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
