"""Test set-up shared by tests/ and the doctests."""

from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material beside the checkout, which may not be redistributed."""
    folder = Path(__file__).resolve().parent.parent / "shared"
    if not (folder / "samples" / "manifest.csv").exists():
        pytest.skip("the reference material in ../shared is absent")
    return folder
