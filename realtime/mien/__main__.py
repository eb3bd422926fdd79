import sys


def main() -> None:
    """Ctrl-C ends cleanly even while the command line is still loading."""
    try:
        from mien import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
