"""A run's time slices."""

from dataclasses import dataclass

from netdb.errors import NetdbError
from netdb.studies.incident.study import IncidentStudy

USUAL_SLICES, USUAL_RUN_MINUTES = 12, 120


@dataclass(frozen=True)
class Slices:
    minutes: float  # of each
    intensity: tuple[float, ...]
    uninformed: tuple[float, ...]  # percent

    def __len__(self) -> int:
        return len(self.intensity)

    @property
    def hours(self) -> float:
        return self.minutes / 60

    @property
    def end(self) -> float:
        return round(self.minutes * len(self), 6)

    @property
    def ends(self) -> list[float]:
        return [round(self.minutes * number, 6) for number in range(1, len(self) + 1)]


def slices_of(study: IncidentStudy) -> Slices:
    """One value serves every slice. With no number of slices, the first list gives it."""
    lists: dict[tuple[str | int, ...], tuple[float, ...]] = {
        ("intensity",): study.intensity,
        ("uninformed",): study.uninformed,
        **{("incident", number, "capacity"): incident.capacity for number, incident in enumerate(study.incident)},
    }
    count = study.slices or next((len(values) for values in lists.values() if len(values) > 1), USUAL_SLICES)
    for key, values in lists.items():
        if len(values) not in (1, count):
            raise NetdbError(
                f"{study.place(*key)}: {key[-1]} has {len(values)} values, but there are {count} slices.",
                "Give one value for each slice, or one for all.",
            )
    intensity, uninformed = (values * (count // len(values)) for values in (study.intensity, study.uninformed))
    return Slices(study.minutes or USUAL_RUN_MINUTES / count, intensity, uninformed)
