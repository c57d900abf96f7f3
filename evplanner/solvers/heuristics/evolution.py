"""Running PyGAD for both genetic algorithms."""

from collections.abc import Callable
from typing import Any

import pygad
from numpy.typing import NDArray

from evplanner.model.arrays import Floats
from evplanner.solvers.heuristics.construct import individual, starting_point
from evplanner.solvers.heuristics.search import LocalSearch
from evplanner.solvers.heuristics.swaps import SiteSet
from evplanner.solvers.parameters import EvolutionParameters

Genes = NDArray[Any]
"""One individual in each row."""


def founders(search: LocalSearch, size: int) -> list[SiteSet]:
    """Up to `size` distinct individuals: the myopic one, and the rest as `init-population` draws them."""
    first = starting_point(search)
    distinct = {first.opened.tobytes(): first}
    for _ in range(2 * size):
        if len(distinct) >= size or search.over():
            break
        layout = individual(search, 1)
        distinct.setdefault(layout.opened.tobytes(), layout)
    return list(distinct.values())


def evolve(
    search: LocalSearch,
    parameters: EvolutionParameters,
    population: Genes,
    value: Callable[[Genes], Floats],
    crossover: str | Callable[[Genes, tuple[int, int], Any], Genes],
    mutate: Callable[[Genes], Genes],
) -> None:
    """Breed until patience runs out. `value` is travel plus penalties, for a whole batch at once."""
    size = len(population)
    if size < 2 or population.shape[1] < 2 or search.over():
        return

    def report(generation: int, fitness: Floats) -> None:
        search.sample(generation, best=-float(fitness.max()), mean=-float(fitness.mean()))

    def after_generation(ga: Any) -> str | None:
        report(ga.generations_completed, ga.last_generation_fitness)
        return "stop" if search.over() else None

    report(0, -value(population))
    pygad.GA(
        num_generations=parameters.generations,
        initial_population=population,
        gene_type=population.dtype.type,
        fitness_func=lambda _, batch, __: -value(batch),
        fitness_batch_size=size,
        num_parents_mating=min(parameters.parents, size),
        parent_selection_type=parameters.selection,
        K_tournament=2,
        keep_parents=0,
        keep_elitism=min(parameters.keep, size - 1, size * parameters.keep // parameters.population + 1),
        crossover_type=crossover,
        mutation_type=lambda children, _: mutate(children),
        stop_criteria=f"saturate_{parameters.patience}",
        on_generation=after_generation,
        random_seed=int(search.rng.integers(2**31)),
        suppress_warnings=True,
    ).run()
