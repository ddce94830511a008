from argparse import ArgumentParser
from typing import Any

from ierms_core.commands import DatabaseCommand
from ierms_core.roles import COMMAND_LINE, Role
from ierms_core.services import tokens


class Command(DatabaseCommand):
    help = "Print a new API token for a user."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user")
        parser.add_argument(
            "--role", choices=Role.values, help="give the user this role, creating them if new"
        )

    def handle(self, *args: Any, user: str, role: str | None, **options: Any) -> None:
        self.stdout.write(tokens.issue_for_name(COMMAND_LINE, user, role))
