"""The Algorithms page."""

from evplanner.ui import frame
from evplanner.ui.algorithms import page

frame.enter()
page.show()
