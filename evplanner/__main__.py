"""`python -m evplanner`."""

from evplanner.cli import main

if __name__ == "__main__":
    main()
