"""When this fails, run `python tools/extract_texts.py --update` and fill in the empty translations."""

import subprocess
import sys

from support import ROOT


def test_every_text_has_a_translation_with_the_same_holes():
    check = subprocess.run([sys.executable, ROOT / "tools/extract_texts.py", "--check"], capture_output=True)
    lines = check.stdout.decode(errors="replace").splitlines()
    assert lines, check.stderr
    assert [line for line in lines if not line.startswith(("no longer needed", "The catalogue is complete"))] == []
