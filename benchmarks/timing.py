import statistics
import time
import warnings

from compas_cem import CEMWarning

warnings.simplefilter("ignore", CEMWarning)


def timed(work, seconds=1.0, most=41):
    """The median time of as many runs as fit into some seconds, and the last answer."""
    times, deadline = [], time.perf_counter() + seconds
    while not times or (time.perf_counter() < deadline and len(times) < most):
        began = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - began)
    return statistics.median(times), answer
