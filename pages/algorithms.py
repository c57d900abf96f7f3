"""The Algorithms page."""

from evplanner.ui import frame
from evplanner.ui.pages.algorithms import page

frame.enter()
page.show()
