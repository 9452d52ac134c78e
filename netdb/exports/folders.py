"""Puts files into folders, all or none."""

import logging
import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from netdb.errors import NetdbError, some
from netdb.exports import manifest
from netdb.exports.files import matches
from netdb.writers.drafts import draft_folder, lock_folder, nearest_folder

log = logging.getLogger("netdb")


def write_folders(folders: Mapping[Path, Mapping[str, bytes]], only: Sequence[str] = ()) -> None:
    """Replaces each folder's earlier export with these files. Other files stay, and a failure changes nothing.

    With `only`, so do the earlier export's files that match no pattern.
    """
    notes = []
    try:
        # Everything is written out of sight first. Only renames follow, and each notes how to take it back.
        with ExitStack() as held, ExitStack() as undo:
            moves = []
            for folder in sorted({nearest_folder(folder) for folder in folders}):
                lock_folder(folder, held)  # two exports must not mix their files
            for folder, files in folders.items():
                hidden = held.enter_context(draft_folder(nearest_folder(folder)))
                (new := hidden / "new").mkdir()
                for name, content in files.items():
                    (new / name).write_bytes(content)
                if not folder.exists():
                    moves.append((new, folder))
                    continue
                earlier = manifest.earlier_files(folder)
                outgoing, kept = _outgoing(folder, files, earlier, only)
                notes += kept
                # All old files leave before a new one comes, so even a kill cannot mix two networks.
                # The manifest leaves first and comes last, and meanwhile the folder says that it is unfinished.
                _mark_unfinished(folder, manifest.unfinished(earlier, files), hidden, undo)
                outgoing.sort(key=lambda name: name != manifest.NAME)
                moves += [(folder / name, hidden / f"old-{name}") for name in outgoing]
                moves += [(new / name, folder / name) for name in sorted(files, key=lambda name: name == manifest.NAME)]
                moves.append((folder / manifest.UNFINISHED, hidden / "finished"))
            for source, target in moves:
                _move(source, target, undo)
            undo.pop_all()
    except OSError as error:
        raise NetdbError(
            f"{folder if len(folders) == 1 else folder.parent} cannot be written: {error.strerror or error}.",
            "Close its files in other programs, and check that you may write there and the disk has room.",
        ) from error
    for note in notes:
        log.warning("%s", note)


def _mark_unfinished(folder: Path, content: bytes, hidden: Path, undo: ExitStack) -> None:
    mark, draft = folder / manifest.UNFINISHED, hidden / manifest.UNFINISHED
    draft.write_bytes(content)
    if not mark.exists():
        undo.callback(mark.unlink, missing_ok=True)
    draft.replace(mark)


def _outgoing(
    folder: Path, files: Mapping[str, bytes], earlier: Mapping[str, set[str]], only: Sequence[str]
) -> tuple[list[str], list[str]]:
    """The files that make way, and notes on any that a user might not expect to go or to stay."""
    replaced = [name for name in files if os.path.lexists(folder / name)]
    if blocking := [name for name in replaced if (folder / name).is_dir()]:
        raise NetdbError(f"{folder / blocking[0]} is a folder, where the export has a file.", "Move it away.")
    ours = {name.casefold(): name for name in files}
    stale, spared, notes = [], [], []
    for path in sorted(path for path in folder.iterdir() if path.name not in files and path.is_file()):
        twin = ours.get(path.name.casefold())
        if twin in replaced and (folder / twin).exists() and path.samefile(folder / twin):
            continue  # The drive ignores letter case.
        if path.name in earlier and only and not matches(path.name, only):
            spared.append(path.name)
        elif path.name in earlier and manifest.file_hash(path.read_bytes()) in earlier[path.name]:
            stale.append(path.name)
        elif path.name in earlier:
            notes.append(f"{path} is no part of this export. It stays, since it was changed after the last one.")
        elif twin:
            notes.append(f"{path} is no part of this export, which has {twin}. Remove it, or a model may read it.")
    if theirs := [name for name in replaced if name not in (*earlier, manifest.NAME)]:
        notes.append(f"Replaced in {folder}, though no earlier export had them: {some(theirs)}.")
    if spared:
        notes.append(f"Left in {folder} from the earlier export, and not in the manifest: {some(spared)}.")
    if stale:
        notes.append(f"Removed from {folder}, since only the earlier export had them: {some(stale)}.")
    return replaced + stale, notes


def _move(source: Path, target: Path, undo: ExitStack) -> None:
    for parent in reversed(target.parents):
        if not parent.exists():
            parent.mkdir()
            undo.callback(parent.rmdir)
    # Noted first, so that Ctrl-C between the two cannot lose a file.
    undo.callback(lambda: os.path.lexists(source) or target.rename(source))
    source.rename(target)
