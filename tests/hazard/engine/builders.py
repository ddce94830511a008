"""Small sites on a local plane, in metres east and north of an origin."""

import shapely

from hazard.engine.geometry import Frame
from hazard.engine.site import Cluster, Site, Stock
from hazard.engine.substance import Substance, Thresholds
from hazard.library import read_library

QATAR = Frame(51.5, 25.9)


def library_substance(row):
    named = Thresholds(row["lower_tonnes"], row["upper_tonnes"]) if row["upper_tonnes"] else None
    ratings = (row["health"], row["flammability"], row["instability"])
    marks, categories = tuple(row["special"].split()), tuple(row["categories"])
    return Substance(row["name"], *ratings, marks, categories, named, row["assumed"])


LIBRARY = {row["name"]: library_substance(row) for row in read_library()}


def stock(name, tonnes):
    return Stock(LIBRARY[name], tonnes)


def square(east=0, north=0, side=500, frame=QATAR):
    half = side / 2
    return frame.to_degrees(shapely.box(east - half, north - half, east + half, north + half))


def site(number, east=0, north=0, stocks=(), headcount=None, frame=QATAR, **fields):
    footprint = square(east, north, frame=frame)
    cluster = Cluster(number, "Whole site", tuple(stocks), headcount, footprint)
    return Site(number, f"Site {number}", footprint, (cluster,), **fields)
