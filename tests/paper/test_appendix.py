"""The appendix's formulas, against the paper's own integrals and against sampled links."""

from math import exp, log, pi, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ndtr

from gridstab_core import InputError
from gridstab_core.paper.appendix import approximation

SCHEMES = ("proport", "minlink", "minflow")
MEASURES = ("overload", "excess")


def density(x):
    return np.exp(-x * x / 2) / sqrt(2 * pi)


def beyond(z):
    return density(z) - z * ndtr(-z)


def half_normal(function, end=12.0):
    return quad(lambda y: 2 * density(y) * function(y), 0, min(end, 12), epsabs=0, epsrel=1e-10)[0]


def at(scheme, measure, ratio):
    return float(approximation(scheme, measure, np.array(ratio / 10), 0.1))


@pytest.mark.parametrize("rho", [0.003, 0.05, 0.7, 1.01, 3, 100, 1e9, 1e100])
def test_minlink_agrees_with_the_integrals_as_printed(rho):
    def reach(y):
        return sqrt(2 * log(rho / y))

    ratio = sqrt(pi / 2) * half_normal(lambda y: y * reach(y), rho)
    overload = ndtr(-rho) + half_normal(lambda y: ndtr(-reach(y)), rho)
    excess = sqrt(2 / pi) * density(rho) + half_normal(lambda y: y * beyond(reach(y)), rho)
    assert at("minlink", "overload", ratio) == pytest.approx(overload, rel=1e-6, abs=0)
    assert at("minlink", "excess", ratio) == pytest.approx(excess, rel=1e-6, abs=0)


@pytest.mark.parametrize("ratio", [0.01, 0.5, 3])
def test_proport_agrees_with_the_double_integral(ratio):
    def mean(function):
        return half_normal(
            lambda y: half_normal(lambda y0: function(y, ratio * y0 / y), 9 * y / ratio)
        )

    assert at("proport", "overload", ratio) == pytest.approx(mean(lambda y, z: ndtr(-z)), rel=1e-8)
    assert at("proport", "excess", ratio) == pytest.approx(mean(lambda y, z: y * beyond(z)), 1e-8)


def test_proport_ends_in_the_papers_power_law():
    assert at("proport", "overload", 1000) == pytest.approx(sqrt(2 / pi**3) / 1000, rel=1e-5)
    assert at("proport", "excess", 1000) == pytest.approx(1 / sqrt(8 * pi) / 1000, rel=1e-5)


def test_minlink_agrees_with_a_budget_spent_on_sampled_links():
    flow, sigma = np.abs(np.random.default_rng(0).standard_normal((2, 200_000)))

    def reach(log_rho):
        return np.sqrt(2 * (log_rho - np.log(sigma)).clip(0))

    z = reach(brentq(lambda log_rho: sigma @ reach(log_rho) - 0.8 * flow.sum(), -5, 5))
    assert at("minlink", "overload", 0.8) == pytest.approx(ndtr(-z).mean(), rel=0.02)
    assert at("minlink", "excess", 0.8) == pytest.approx((sigma * beyond(z)).mean(), rel=0.02)


def test_minflow_has_its_factor_the_right_way_up():
    one_sigma = sqrt(pi / 2)
    assert at("minflow", "overload", one_sigma) == pytest.approx(0.158655254)
    assert at("minflow", "excess", one_sigma) == pytest.approx(
        sqrt(2 / pi) * (exp(-0.5) / sqrt(2 * pi) - 0.158655254)
    )


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_ends_are_plain_numbers(scheme):
    epsilon, k = np.array([0, 0, 1, 1e6, 1]), np.array([0.1, 0, 0, 1e-300, 1e-3])
    for measure, unprotected in (("overload", 0.5), ("excess", 1 / pi)):
        risk = approximation(scheme, measure, epsilon, k)
        assert risk[:4] == pytest.approx([unprotected, 0, 0, 0])
        assert 0 <= risk[4] < 1e-3


@given(st.sampled_from(SCHEMES), st.sampled_from(MEASURES), st.floats(1e-3, 100))
def test_more_budget_never_adds_risk(scheme, measure, k):
    risk = approximation(scheme, measure, np.geomspace(1e-6, 1e6, 300)[:, None], np.array([k, 1]))
    assert risk.shape == (300, 2)
    assert (np.diff(risk, axis=0) <= 1e-300).all()


def test_a_scheme_without_a_formula_is_refused():
    with pytest.raises(InputError, match="no formula for the overload of gauss"):
        approximation("gauss", "overload", np.ones(1), 1)
