"""Chooses the sets of paths: each a sub-mode with an access mode."""

from collections.abc import Iterable

from netdb.arguments import several
from netdb.errors import NetdbError, some
from netdb.profiles.paths import Paths, Submode

ANY = Submode(name="any")
ACCESS_MODES = ("walk", "pnr", "knr")
Sets = list[tuple[Submode, list[str]]]


def submodes_of(settings: Paths) -> dict[str, Submode]:
    return {ANY.name: ANY} | {submode.name: submode for submode in settings.submodes}


def choose_sets(settings: Paths, submodes: Iterable[str] | None, access: Iterable[str] | None) -> Sets:
    """Each sub-mode with its access modes. Where none are asked for, they are the profile's."""
    known = submodes_of(settings)
    names = _checked("sub-mode", submodes, list(known))
    ways = _checked("access mode", access, list(ACCESS_MODES))
    if names:
        return [(known[name], ways or list(known[name].access)) for name in names]
    usual = [(own, [str(way) for way in own.access if not ways or way in ways]) for own in settings.submodes]
    return [chosen for chosen in usual if chosen[1]] or [(ANY, ways or list(ACCESS_MODES))]


def _checked(what: str, given: Iterable[str] | None, known: list[str]) -> list[str]:
    names = list(dict.fromkeys(str(name).lower() for name in several(given)))
    if unknown := [name for name in names if name not in known]:
        raise NetdbError(f'There is no {what} "{unknown[0]}".', f"Give one of {some(known, 30)}.")
    return names
