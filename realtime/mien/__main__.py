import sys

from mien.native import missing_library


def main() -> None:
    """Run the command line. Ctrl-C ends it cleanly, even while it is still being imported."""
    try:
        from mien import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(130)
    except ImportError as error:
        if not (message := missing_library(error)):
            raise
        sys.exit(f"mien: {message}")


if __name__ == "__main__":
    main()
