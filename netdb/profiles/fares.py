"""The profile's keys for transit fares."""

from netdb.profiles.section import Section


class Fares(Section):
    pass
