"""Time of the simulation, by the number of visits: `python -m benchmarks.simulate`."""

import time

import evplanner

_MILLIONS = (0.25, 1, 4, 16)


def main() -> None:
    """Simulate a plan of each sample for more and more days."""
    print("| Study | Stations | Days | Visits | Seconds | A million |\n|---|--:|--:|--:|--:|--:|")
    for name in ("montreal-uses", "montreal-typical"):
        study = evplanner.load(name)
        plan = evplanner.solve(study, time_limit=5)
        # This run also compiles or loads the kernel.
        daily = evplanner.simulate(study, plan, days=10).visits / 10
        for millions in _MILLIONS:
            began = time.perf_counter()
            found = evplanner.simulate(study, plan, days=round(millions * 1e6 / daily))
            seconds = time.perf_counter() - began
            counts = f"{len(found.layout):,} | {found.days:,} | {found.visits:,}"
            print(f"| {name} | {counts} | {seconds:.2f} | {seconds * 1e6 / found.visits:.2f} s |")


if __name__ == "__main__":
    main()
