"""The Data page."""

from evplanner.ui import frame
from evplanner.ui.pages.data import page

frame.enter()
page.show()
