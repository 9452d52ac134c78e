"""A run's files. They appear, whole, only when the run has been stored."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from netdb.assignment.network import Network
from netdb.assignment.results import Flows
from netdb.errors import NetdbError
from netdb.writers.delimited import write_csv
from netdb.writers.drafts import draft_folder


def check_paths(outputs: Mapping[str, Path], inputs: Mapping[str, Path]) -> None:
    """Finds out now what would otherwise waste the solve. Outputs go by their options, and inputs by what they are."""
    taken = dict(inputs)
    for option, path in outputs.items():
        if path.exists() and not path.is_file():
            raise NetdbError(f"{option} {path} is not a plain file.", "Give a file's name.")
        for what, other in taken.items():
            if path.resolve() == other.resolve() or (path.exists() and other.exists() and path.samefile(other)):
                raise NetdbError(f"{option} {path} would overwrite {what}.", "Give another name.")
        try:
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
        except OSError as error:
            raise NetdbError(
                f"{option} {path} cannot be written: {error.strerror}.", "Make its folder first, or choose another."
            ) from None
        taken[f"the file of {option}"] = path


@contextmanager
def drafting(outputs: Mapping[str, Path]) -> Iterator[dict[str, Path]]:
    """Gives a draft for each file. They take their places only if all that is done inside succeeds."""
    places = {option: path.resolve() for option, path in outputs.items()}
    try:
        with ExitStack() as held:
            drafts = {
                option: held.enter_context(draft_folder(path.parent)) / path.name for option, path in places.items()
            }
            yield drafts
            for option, draft in drafts.items():
                draft.replace(places[option])
    except OSError as error:
        files = " or ".join(f"{option} {path}" for option, path in outputs.items())
        raise NetdbError(f"{files} cannot be written: {error.strerror or error}.", "Choose another place.") from None


def stamps(files: Mapping[str, Path]) -> dict[str, list[int] | None]:
    """What tells that a file is still the one that a run wrote."""
    found = {option: path.stat() if path.exists() else None for option, path in files.items()}
    return {option: stat and [stat.st_size, stat.st_mtime_ns] for option, stat in found.items()}


def write_flows(path: Path, network: Network, flows: Flows) -> None:
    minutes = [None if np.isnan(value) else value for value in flows.minutes.tolist()]
    columns = [network.links["a"].tolist(), network.links["b"].tolist(), flows.volume.tolist(), minutes]
    header = ["a", "b", "volume", "minutes", *network.class_names]
    write_csv(path, header, zip(*columns, *flows.by_class.tolist(), strict=True))
