"""The process behind the `graphkin` command and `python -m graphkin`."""

import gc

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def run() -> None:
    # Collecting while modules load, and once more at the exit, is a sixth of a short run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from graphkin.cli.main import main

    try:
        main(prog_name="graphkin")
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
