"""The profile's keys for transit access."""

from netdb.profiles.section import Section


class Access(Section):
    pass
