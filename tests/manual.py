"""The manual's pages, and the running of their examples."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
YEAR = ROOT / "docs" / "guides" / "a-year.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", ROOT / "exporters" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"^```(sh|sql|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def run(command, folder, programs=None, **variables):
    """`programs` is a folder to put first on the path."""
    path = os.pathsep.join(filter(None, [programs, str(Path(sys.executable).parent), os.environ["PATH"]]))
    environment = {**os.environ, **variables, "PATH": path}
    ran = subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout[-1000:] + ran.stderr[-3000:]


def run_shell_examples(page, folder, programs=None, **variables):
    """One shell runs the whole page, so that its variables last."""
    script = "".join(text for language, text in examples(page) if language == "sh")
    run(["bash", "-euxo", "pipefail", "-c", script], folder, programs, **variables)
