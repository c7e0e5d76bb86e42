"""`python -m gridstab_core` is the `gridstab` command."""

from gridstab_core.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
