"""The Scenarios page."""

from evplanner.ui import frame
from evplanner.ui.decide import page

frame.enter()
page.show()
