"""The Plan page."""

from evplanner.ui import frame
from evplanner.ui.plan import page

frame.enter()
page.show()
