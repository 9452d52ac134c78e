"""The profile's settings for this study."""

from netdb.database import Database
from netdb.profiles.congestion import Congestion


def settings_of(db: Database) -> Congestion:
    return Congestion.model_validate_json(db.value("SELECT coalesce(core.profile('congestion'), '{}')::text"))
