"""The channel and the DAC, against Max's table, closed forms and sampling."""

import numpy as np
import pytest
from numpy.linalg import norm
from scipy import integrate, stats

import toolbox as tb
from toolbox.link.quantize import nearest_labels

# J. Max, "Quantizing for minimum distortion", 1960, tables I and II.
MAX_STEP = {1: 1.596, 2: 0.9957, 3: 0.5860, 4: 0.3352, 5: 0.1881}
MAX_UNIFORM_ERROR = {1: 0.3634, 2: 0.1188, 3: 0.03744, 4: 0.01154}
MAX_LABELS = {
    1: [0.7980],
    2: [0.4528, 1.510],
    3: [0.2451, 0.7560, 1.344, 2.152],
    4: [0.1284, 0.3881, 0.6568, 0.9424, 1.256, 1.618, 2.069, 2.733],
}


def test_steps_errors_and_labels_match_max():
    for B, step in MAX_STEP.items():
        assert tb.uniform_step(B) == pytest.approx(step, rel=5e-4)
    for B, error in MAX_UNIFORM_ERROR.items():
        assert 1 - tb.bussgang_gain(B) == pytest.approx(error, rel=1e-3)
    for B, positive in MAX_LABELS.items():
        assert tb.lloyd_max_labels(B)[len(positive) :] == pytest.approx(positive, rel=5e-4)


@pytest.mark.parametrize("B", range(1, 9))
def test_each_lloyd_max_label_is_the_mean_of_its_cell(B):
    labels = tb.lloyd_max_labels(B)
    edges = np.r_[-np.inf, (labels[1:] + labels[:-1]) / 2, np.inf]
    assert len(labels) == 2**B
    assert labels == pytest.approx(stats.truncnorm.mean(edges[:-1], edges[1:]), abs=1e-7)


@pytest.mark.parametrize("B", range(1, 9))
def test_bits_add_up_to_the_uniform_labels(B):
    omega = tb.omega_fit(B)
    assert omega == pytest.approx(2.0 ** np.arange(B) / norm(2.0 ** np.arange(B)))
    sums = np.sort((2 * tb.de2bi(np.arange(2**B), B) - 1.0) @ omega)
    assert sums / sums[-1] == pytest.approx(tb.dac_labels(B) / tb.dac_labels(B)[-1])


@pytest.mark.parametrize("B", [1, 2, 3, 8])
def test_the_dac_takes_the_nearest_label(B):
    z = np.random.default_rng(B).normal(size=(2, 7, 9)) * 2
    labels = tb.dac_labels(B, 0.3)
    nearest = labels[abs(z[..., None] - labels).argmin(axis=-1)]
    assert np.array_equal(tb.bbit_quantize(z[0] + 1j * z[1], B, 0.3), nearest[0] + 1j * nearest[1])


def test_the_default_step_follows_the_power():
    z = 1e3 * tb.gauss_markov_channel(200, 200, 0, rng=0)[0]
    assert norm(z - tb.bbit_quantize(z, 2)) ** 2 / norm(z) ** 2 == pytest.approx(MAX_UNIFORM_ERROR[2], rel=0.03)


def test_gaussian_channel_has_unit_gain_and_the_stated_correlation():
    H, Hhat = tb.gauss_markov_channel(4, 50, 0.36, trials=400, rng=0)
    assert H.shape == (400, 4, 50)
    assert np.mean(abs(H) ** 2) == pytest.approx(1, abs=0.02)
    assert np.mean(H * Hhat.conj()) == pytest.approx(0.8, abs=0.02)
    assert abs(np.mean(H**2)) < 0.02


def test_bounded_error_is_uniform_in_its_ball():
    H, Hhat = tb.gauss_markov_channel(2, 3, 0.3, error="bounded", trials=2000, rng=0)
    volume = (norm(H - np.sqrt(0.7) * Hhat, axis=(1, 2)) / 0.3) ** 12
    assert volume.max() <= 1
    assert stats.kstest(volume, "uniform").pvalue > 0.01


def test_outage_radius_is_exceeded_as_often_as_asked():
    H, Hhat = tb.gauss_markov_channel(5, 3, 0.2, trials=20000, rng=1)
    harm = norm((H - np.sqrt(0.8) * Hhat) @ [0.6, 0.8j, 0], axis=1)
    assert np.mean(harm > tb.outage_radius(5, 0.2, 0.1)) == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize(("N", "K"), [(1, 1), (8, 4), (128, 10)])
def test_ber_limit_is_its_integral(N, K):
    def integrand(G):
        return stats.norm.sf(np.sqrt(0.8 * G / (K * 1.2))) * stats.gamma.pdf(G, N)

    expected = integrate.quad(integrand, 0, 3 * N + 50, points=[N])[0]
    assert tb.ber_limit(0, N, K, 0.2) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("top", [1, 3])
def test_nearest_labels_send_either_zero_up_and_can_work_in_place(top):
    u = np.array([-9, -0.1, -0.0, 0.0, 0.1, 9])
    assert nearest_labels(u, top).tolist() == [-top, -1, 1, 1, 1, top]
    assert nearest_labels(u, top, out=u) is u and u.tolist() == [-top, -1, 1, 1, 1, top]
