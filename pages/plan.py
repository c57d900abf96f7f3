"""The Plan page."""

from evplanner.ui import frame
from evplanner.ui.pages.plan import page

frame.enter()
page.show()
