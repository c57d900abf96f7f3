"""The Data page."""

from evplanner.ui import frame
from evplanner.ui.data import page

frame.enter()
page.show()
