from typing import Any

from ierms_core.commands import DatabaseCommand


class Command(DatabaseCommand):
    help = "Add the demo cities that are missing. Those that exist are left as they are."

    def handle(self, *args: Any, **options: Any) -> None:
        from ierms_site.demo.load import load_demo_cities

        for city in load_demo_cities():
            self.stdout.write(f"{city.name}: {city.slug}")
