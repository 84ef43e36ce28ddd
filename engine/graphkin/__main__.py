"""`python -m graphkin`."""

from graphkin.cli.main import main

if __name__ == "__main__":
    main(prog_name="graphkin")
