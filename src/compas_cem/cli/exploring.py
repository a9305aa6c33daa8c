"""The command ``explore``."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from compas_cem.cli.progress import counting_bar
from compas_cem.cli.solving import NOT_MET, SOLVED, check_outputs, model_in, solver_settings, write_outputs
from compas_cem.data import disk
from compas_cem.exploration import explore as run_study
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem

SHOWN = 5


@contextmanager
def _executor(scheduler: str | None) -> Iterator[Any]:
    if not scheduler:
        yield None
        return
    try:
        from distributed import Client  # pyright: ignore[reportPrivateImportUsage]

        client = Client(scheduler, timeout="10s", set_as_default=False)
    except ImportError:
        raise CEMError(f'--dask needs Dask. In the clone, run: "{sys.executable}" -m pip install ".[dask]"') from None
    except (OSError, ValueError) as error:
        raise CEMError(f"There is no Dask scheduler at {scheduler} ({error}). Check its address.") from None
    with client:
        yield client.get_executor()


def explore(options: Namespace) -> int:
    check_outputs(options)
    item = model_in(options)
    problem = item if isinstance(item, Problem) else Problem(getattr(item, "topology", item))
    topology, states = problem.topology, []
    if options.states in ("trails", "all"):
        auxiliary = set(topology.auxiliary_trails())
        states += [list(zip(trail, trail[1:])) for trail in topology.trails() if trail not in auxiliary]
    if options.states in ("deviations", "all"):
        states += [[edge] for edge in topology.deviation_edges()]
    settings = {**solver_settings(options), "keep_states": options.keep_states or bool(states)}
    with _executor(options.dask) as executor, counting_bar(options.count) as callback, disk.naming(options.input):
        study = run_study(
            problem, options.count, None, states, options.measure, options.seed, executor, callback, **settings
        )
    print(study)
    for rank, variant in enumerate(study.solved[:SHOWN], 1):
        print(
            f"  {rank}. variant {variant.number}: {variant.score:.5g}"
            + ", with warnings" * bool(variant.result.warnings)
        )
    for failure in study.failures[:SHOWN]:
        print(f"  Variant {failure.number} failed: {failure.reason}")
    write_outputs(study, options)
    return SOLVED if study.solved else NOT_MET
