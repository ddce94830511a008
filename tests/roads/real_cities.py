from dispatch.models import Vehicle, VehicleType
from ierms_core.imports.service import import_file
from ierms_core.roles import SYSTEM


def import_with_fleet(city, path):
    """The file's roads and fire stations, with two engines at each station."""
    for kind in ("roads", "depots"):
        import_file(SYSTEM, city, kind, path)
    engine = VehicleType.objects.create(city=city, name="Engine", capacity=1000)
    for number, depot in enumerate(list(city.depots.all()) * 2, 1):
        Vehicle.objects.create(city=city, name=f"E-{number}", depot=depot, vehicle_type=engine)
