"""The command ``explore``."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from compas_cem import exploration
from compas_cem.cli.exit_codes import NOT_MET, SUCCESS
from compas_cem.cli.progress import counting_bar
from compas_cem.cli.solving import check_outputs, load_input, solver_settings, summarized_model, write_outputs
from compas_cem.data import disk
from compas_cem.diagrams import TopologyDiagram
from compas_cem.keys import EdgeKey
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem

MOST_LISTED = 5  # variants, and failures


def explore(options: Namespace) -> int:
    """Solve variants of the input, list the best, and write the outputs."""
    check_outputs(options)
    model = summarized_model(load_input(options, bars=options.states not in ("trails", "deviations")), options)
    problem = model if isinstance(model, Problem) else Problem(model)
    states = _edges_to_flip(problem.topology, options.states)
    settings = solver_settings(options)
    if states:
        settings["keep_states"] = True
    with _executor(options.dask) as executor, counting_bar(options.count) as callback, disk.naming(options.input):
        study = exploration.explore(
            problem,
            options.count,
            states=states,
            measure=options.measure,
            seed=options.seed,
            executor=executor,
            callback=callback,
            **settings,
        )
    _print_study(study)
    write_outputs(study, options, {"pictures": {"hide": options.hide}})
    return SUCCESS if study.solved else NOT_MET


def _edges_to_flip(topology: TopologyDiagram, choice: str | None) -> list[list[EdgeKey]]:
    """The groups of edges that ``--states`` varies: each trail as a whole, and any other edge by itself."""
    groups: list[list[EdgeKey]] = []
    if choice in ("trails", "all") and topology.has_bars():
        groups += [[edge] for edge in topology.trail_edges()]
    elif choice in ("trails", "all"):
        auxiliary = set(topology.auxiliary_trails())
        groups += [list(zip(trail, trail[1:])) for trail in topology.trails() if trail not in auxiliary]
    if choice in ("deviations", "all"):
        groups += [[edge] for edge in topology.deviation_edges()]
    if choice in ("bars", "all"):
        groups += [[edge] for edge in topology.edge_keys() if topology.is_bar(edge)]
    if not groups and (choice == "bars" or (choice and topology.has_bars())):
        raise CEMError(f"The model has no {choice} whose states could vary. Give --states all.")
    return groups


@contextmanager
def _executor(scheduler: str | None) -> Iterator[Executor | None]:
    """That of the Dask scheduler at an address; without one, None for local processes."""
    if not scheduler:
        yield None
        return
    try:
        from distributed import Client  # pyright: ignore[reportPrivateImportUsage]
    except ImportError:
        raise CEMError(f'--dask needs Dask. In the clone, run: "{sys.executable}" -m pip install ".[dask]"') from None
    try:
        client = Client(scheduler, timeout="10s", set_as_default=False)
    except (OSError, ValueError) as error:
        raise CEMError(f"There is no Dask scheduler at {scheduler} ({error}). Check its address.") from None
    with client:
        yield client.get_executor()


def _print_study(study: exploration.Study) -> None:
    print(study)
    for rank, variant in enumerate(study.solved[:MOST_LISTED], 1):
        caveat = ", with warnings" if variant.result.warnings else ""
        print(f"  {rank}. variant {variant.number}: {variant.score:.5g}{caveat}")
    for failure in study.failures[:MOST_LISTED]:
        print(f"  Variant {failure.number} failed: {failure.reason}")
