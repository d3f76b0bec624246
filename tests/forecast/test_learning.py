"""A simulated catalogue that is large enough to learn from, and the fit that is kept of it."""

from datetime import timedelta

import numpy as np
import pytest

from eoq_core.forecast.fitting import ForecastModel, fit_model
from eoq_core.forecast.grid import last_day_needed
from eoq_core.forecast.predicting import forecast_catalogue
from eoq_core.workspace.storage.fits import FitFile
from tests.forecast.shops import evidence_of

PRODUCTS, WEEKS = 400, 30


@pytest.fixture(scope="module")
def weeks():
    """Levels that wander, as a constant rate cannot allow for. The last two weeks lie ahead."""
    random = np.random.default_rng(0)
    drift = random.normal(0, 0.15, (WEEKS + 2, PRODUCTS)).cumsum(axis=0)
    return random.poisson(random.lognormal(3.5, 0.7, PRODUCTS) * np.exp(drift))


def evidence_from(weeks):
    return evidence_of({f"P{n:03}": sold[:WEEKS] for n, sold in enumerate(weeks.T)}, "7D")


@pytest.fixture(scope="module")
def fitted(weeks):
    evidence = evidence_from(weeks)
    today = last_day_needed(evidence.slots)
    return fit_model(evidence, today), evidence, today


def points(model, evidence, today, level=0.95):
    forecast = forecast_catalogue(model, evidence, today)
    return forecast.expected.quantile(level, 14)[forecast.facts["product"].argsort()]


@pytest.mark.parametrize(("level", "within"), [(0.8, 0.05), (0.95, 0.03), (0.99, 0.02)])
def test_the_points_keep_their_promise(weeks, fitted, level, within):
    assert fitted[0].learnt is not None
    covered = weeks[WEEKS:].sum(axis=0) <= points(*fitted, level)
    assert covered.mean() == pytest.approx(level, abs=within)


def test_a_second_fit_is_the_same_and_tells_its_progress(fitted):
    _, evidence, today = fitted
    shares = []
    again = fit_model(evidence, today, lambda share, _: shares.append(share))
    assert (points(again, evidence, today) == points(*fitted)).all()
    assert len(shares) > 1 and shares == sorted(shares)


def test_a_kept_fit_is_read_back_and_not_made_again(fitted, tmp_path):
    model, evidence, today = fitted
    file = FitFile(tmp_path / "forecast.npz")
    file.kept(evidence, today, lambda: model)
    read = file.kept(evidence, today, lambda: pytest.fail("It was fitted again."))
    assert (points(read, evidence, today) == points(*fitted)).all()


def test_other_sales_another_day_or_a_damaged_file_mean_a_new_fit(weeks, fitted, tmp_path):
    model, evidence, today = fitted
    file, new = FitFile(tmp_path / "forecast.npz"), ForecastModel()
    file.kept(evidence, today, lambda: model)
    assert file.kept(evidence_from(weeks + 1), today, lambda: new) is new
    assert file.kept(evidence, today - timedelta(7), lambda: new) is new
    file.path.write_bytes(file.path.read_bytes()[:1000])
    assert file.kept(evidence, today, lambda: new) is new


def test_a_flipped_bit_or_another_country_means_a_new_fit(fitted, tmp_path):
    model, evidence, today = fitted
    file, new = FitFile(tmp_path / "forecast.npz"), ForecastModel()
    file.kept(evidence, today, lambda: model)
    assert file.kept(evidence, today, lambda: new, "DE") is new
    whole = file.path.read_bytes()
    for place in np.linspace(0, len(whole) - 1, 9).astype(int):
        file.path.write_bytes(whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :])
        assert file.kept(evidence, today, lambda: new) is new
