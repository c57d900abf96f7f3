"""The entry of the dashboard."""

from evplanner.ui import frame

frame.run()
