from argparse import ArgumentParser
from typing import Any

from axes.utils import reset
from django.contrib.auth.models import User

from ierms_core.commands import DatabaseCommand
from ierms_core.errors import NotFound
from ierms_core.roles import COMMAND_LINE
from ierms_core.services import second_factor


class Command(DatabaseCommand):
    help = "End a user's lockout after failed logins."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user")
        parser.add_argument("--codes-off", action="store_true", help="for a lost phone")

    def handle(self, *args: Any, user: str, codes_off: bool, **options: Any) -> None:
        person = User.objects.filter(username=user).first()
        if person is None:
            raise NotFound(f"There is no user {user}.")
        reset(username=user)
        if codes_off:
            second_factor.switch_off(COMMAND_LINE, person)
        self.stdout.write(f"{user} can log in.")
