"""Starting the dashboard's web server. Its theme and safe defaults are in .streamlit/config.toml beside app.py."""

import threading
import time
from importlib import import_module

from evplanner.files.locations import app_folder
from evplanner.model import limits
from evplanner.workers.pool import shared_pool


def serve(host: str, port: int | None, browser: bool) -> None:
    """Run the dashboard until it is interrupted."""
    shared_pool()  # The first worker warms up while the server starts and the page loads.

    from evplanner.ui.internals import run_streamlit

    threading.Thread(target=_prepare_first_page, daemon=True).start()
    options: dict[str, object] = {"server.address": host, "server.maxUploadSize": limits.UPLOAD_BYTES // 2**20}
    if port is not None:
        options["server.port"] = port
    if not browser:
        options["server.headless"] = True
    flags = [f"--{name}={value}" for name, value in options.items()]
    run_streamlit(["run", str(app_folder() / "app.py"), *flags])


def _prepare_first_page() -> None:
    """Use the time in which the browser starts and loads its scripts."""
    from evplanner.ui.internals import is_serving

    while not is_serving():
        time.sleep(0.02)
    import_module("evplanner.ui.session.state").prepare_workspace()
    import_module("evplanner.ui.pages.plan.page")
    # Plotly loads its validators on first use.
    import_module("evplanner.views.charts.convergence").convergence([(0, 1)], [(0, 1)]).to_json()
