"""`python -m xgi_omnihype` is the `xgi-omnihype` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
