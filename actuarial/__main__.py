"""`python -m actuarial`."""

from actuarial.cli import main

if __name__ == "__main__":
    main()
