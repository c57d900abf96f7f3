"""The Roll-out page."""

from evplanner.ui import frame
from evplanner.ui.pages.rollout import page

frame.enter()
page.show()
