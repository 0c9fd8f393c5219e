"""Makes ``python -m elephant_metricspace`` run the command line."""

from ._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
