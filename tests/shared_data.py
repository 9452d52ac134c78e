"""Real networks lie beside the checkout, not in it. Tests that need them skip when they are absent."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = SHARED / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")


def tntp_file(folder, kind):
    return next((DATA / "tntp" / folder).glob(f"*_{kind}.tntp*"))
