"""The Scenarios page."""

from evplanner.ui import frame
from evplanner.ui.pages.scenarios import page

frame.enter()
page.show()
