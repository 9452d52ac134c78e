"""The database's coordinate system, as GIS libraries take it."""

from netdb.database.connection import Database


def read_crs(db: Database) -> str:
    """Its authority and code, or else its WKT. A PostGIS SRID need not be an EPSG code."""
    return str(
        db.value(
            """SELECT CASE WHEN auth_name IN ('EPSG', 'ESRI') THEN auth_name || ':' || auth_srid ELSE srtext END
            FROM spatial_ref_sys WHERE srid = core.srid()"""
        )
    )
