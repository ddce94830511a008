"""Between the database's geometries and Shapely's, which the engines use."""

import shapely
from django.contrib.gis.geos import GEOSGeometry, Point

WGS84 = 4326


def to_shapely(geometry: GEOSGeometry) -> shapely.Geometry:
    return shapely.from_wkb(bytes(geometry.wkb))


def to_stored(geometry: shapely.Geometry) -> GEOSGeometry:
    return GEOSGeometry(memoryview(shapely.to_wkb(geometry, output_dimension=2)), srid=WGS84)


def point(lon: float, lat: float) -> Point:
    return Point(float(lon), float(lat), srid=WGS84)
