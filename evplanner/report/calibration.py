"""What a log says, as files. None is named as a study's is, so they can be written into its folder."""

import json

from evplanner.analysis.calibration.calibration import Calibration
from evplanner.analysis.calibration.comparison import BLIND_SPOT
from evplanner.files.study.settings_file import write_settings
from evplanner.files.tabular.tables import write_csv

FILES = ("calibration.json", "calibration.html", "observed_stations.csv", "calibrated_settings.toml")


def calibration_files(calibration: Calibration) -> dict[str, bytes]:
    """By file name. The last two of the `FILES` need a study."""
    files = [json.dumps(calibration.to_dict(), indent=1).encode(), _page(calibration)]
    if comparison := calibration.comparison:
        settings = comparison.study.settings
        for offer in calibration.offers:
            settings = settings.changed(offer.set)
        files += [write_csv(comparison.columns()), write_settings(settings)]
    return dict(zip(FILES, files, strict=False))


def _page(calibration: Calibration) -> bytes:
    from evplanner.report.document.page import templates
    from evplanner.views.charts.calibration import observed_against_simulated

    comparison = calibration.comparison
    plot = ""
    if comparison and len(comparison.site):
        figure = observed_against_simulated(comparison)
        plot = figure.to_html(full_html=False, default_height="420px", div_id="plot", config={"displayModeBar": False})
    page = templates().get_template("calibration.html")
    text = page.render(calibration=calibration, comparison=comparison, plot=plot, remark=BLIND_SPOT)
    return text.encode("utf-8", "replace")
