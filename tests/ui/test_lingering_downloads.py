"""A file that is written on a click must still be there when a slow browser asks for it."""

from pathlib import PurePosixPath

from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from evplanner.ui.internals import keep_downloads


def test_a_download_outlives_the_runs_of_a_page_that_polls(monkeypatch):
    monkeypatch.setattr(MediaFileManager, "execute_deferred", MediaFileManager.execute_deferred)
    keep_downloads()
    storage = MemoryMediaFileStorage("/media")
    manager = MediaFileManager(storage)
    address = manager.execute_deferred(manager.add_deferred(lambda: b"report", "text/html", "button", "report.html"))
    for _ in range(5):
        manager.remove_orphaned_files()
    assert storage.get_file(PurePosixPath(address).name).content == b"report"
