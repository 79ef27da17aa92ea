"""SCRAM's time on one tree, without its start-up. Linux only.

Start-up takes 0.1 s and varies by more than a small tree takes in all, so it cannot be found by subtraction. The tree
and the report go through named pipes instead, and it is timed from opening the one to writing the other.
"""

import os
import select
import subprocess
import tempfile
import time
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import NamedTuple

SCRAM_SECONDS = 20

TWO_EVENTS = b"""<opsa-mef><define-fault-tree name="t"><define-gate name="g"><or><event name="a"/><event name="b"/></or>
</define-gate></define-fault-tree><model-data><define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.1"/></define-basic-event></model-data></opsa-mef>"""


class Run(NamedTuple):
    """`seconds` run from the file to the report. `analysis` is the part of them that SCRAM itself reports."""

    probability: float
    seconds: float
    analysis: float


def run_scram(tree: bytes) -> Run | None:
    """None if it fails, or is too slow."""
    with tempfile.TemporaryDirectory() as folder:
        source, report = Path(folder, "tree.xml"), Path(folder, "report.xml")
        os.mkfifo(source)
        os.mkfifo(report)
        command = ["scram", "--bdd", "--probability", "true", "-l", "1", source, "-o", report]
        with (
            os.fdopen(os.open(report, os.O_RDONLY | os.O_NONBLOCK), "rb") as reply,
            subprocess.Popen(command, stderr=subprocess.DEVNULL) as process,
        ):
            try:
                with os.fdopen(_opened_once_read(source, process), "wb") as feed:
                    start = time.perf_counter()
                    feed.write(tree)
                if not select.select([reply], [], [], SCRAM_SECONDS)[0]:
                    return None
                seconds = time.perf_counter() - start
                os.set_blocking(reply.fileno(), True)
                results = ET.parse(reply)
            finally:
                process.kill()
    analysis = sum(float(step.text or 0) for step in results.iterfind(".//calculation-time/*"))
    return Run(float(next(results.iter("sum-of-products")).attrib["probability"]), seconds, analysis)


def _opened_once_read(pipe: Path, reader: subprocess.Popen[bytes]) -> int:
    while reader.poll() is None:
        try:
            handle = os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)
        except OSError:
            time.sleep(0.002)
        else:
            os.set_blocking(handle, True)
            return handle
    raise RuntimeError(f"scram ended with the status {reader.returncode} before it read its tree")
