"""The profile's keys for transit paths."""

from netdb.profiles.section import Section


class Paths(Section):
    pass
