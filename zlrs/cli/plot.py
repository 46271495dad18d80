"""zlrs-ctl plot"""

import os
import sys
from collections import Counter

from zlrs._errors import InputError
from zlrs.cli.display import say
from zlrs.monitor.records import read_freq, read_hist
from zlrs.protocol.endings import COMPLETE, FAILED


def plot(hist: str | None, freq: str | None, picture: str | None) -> int:
    if not (hist or freq):
        raise InputError("plot needs --hist FILE, --freq FILE or both")
    kind = os.path.splitext(picture or "")[1][1:].lower()
    if not picture or kind not in ("png", "svg"):
        raise InputError("plot needs -o PICTURE, with a name that ends in .png or .svg")
    moments, sizes = read_hist(hist) if hist else [], read_freq(freq) if freq else Counter()
    if os.path.exists(picture) and any(x and os.path.samefile(x, picture) for x in (hist, freq)):
        raise InputError(f"{picture} is both the picture and a file to plot")
    try:
        from zlrs.monitor import plots
    except ImportError as error:
        command = f"{sys.executable} -m pip install matplotlib"
        say(f"zlrs-ctl: plot needs matplotlib ({error}); run: {command}")
        return FAILED
    data = plots.encoded(plots.figure(moments, sizes), kind)
    try:
        with open(picture, "wb") as file:
            file.write(data)
    except OSError as error:
        raise InputError(f"cannot write {picture}: {error.strerror}") from None
    return COMPLETE
