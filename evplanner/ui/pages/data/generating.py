"""Drawing a grid in a worker process, since looking for one that has a plan means solving."""

from evplanner.analysis.draws import draw_instances
from evplanner.model.study import Study
from evplanner.samples.generator import GridClass


def generate_job(grid_class: GridClass, seed: int, feasible: bool, **_: object) -> Study:
    """The first draw of a seed; with `feasible`, the first that has a plan."""
    return next(draw_instances(grid_class, 1, seed, feasible))
