"""Starting the dashboard's web server with safe defaults."""

from streamlit.web import cli

from evplanner.files.locations import app_folder
from evplanner.model import limits


def serve(host: str, port: int | None, browser: bool) -> None:
    """Run the dashboard until it is interrupted."""
    options: dict[str, object] = {
        "server.address": host,
        "server.showEmailPrompt": False,
        "server.maxUploadSize": limits.UPLOAD_BYTES // 2**20,
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": False,
    }
    if port is not None:
        options["server.port"] = port
    if not browser:
        options["server.headless"] = True
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(app_folder() / "app.py"), *flags], prog_name="streamlit")
